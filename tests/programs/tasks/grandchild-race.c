// A taskwait covers children, a taskgroup all descendants.
int x;

int main(void)
{
#pragma omp parallel
#pragma omp single
    {
#pragma omp task
        {
#pragma omp task
            x = 1; // RACE
        }
#pragma omp taskwait
        x++; // RACE
    }
    return 0;
}
