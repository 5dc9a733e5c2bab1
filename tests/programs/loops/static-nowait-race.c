// Two static loops of one length give a thread the same iterations.
double a[40], b[40];

int main(void)
{
#pragma omp parallel
    {
#pragma omp for schedule(static) nowait
        for (int i = 0; i < 40; i++)
            a[i] = i; // RACE
#pragma omp for schedule(static)
        for (int i = 0; i < 30; i++)
            b[i] = a[i]; // RACE
    }
    return 0;
}
