// The children of an undeferred task are deferred as any others.
int x;

void run(void)
{
#pragma omp parallel
#pragma omp single
    {
#pragma omp task if (0)
        {
            int step = 2;
#pragma omp task firstprivate(step)
            x += step;
#pragma omp taskwait
        }
        x++;
    }
}
