// A taskwait covers children, a taskgroup all descendants.
int x;

int main(void)
{
#pragma omp parallel
#pragma omp single
    {
#pragma omp taskgroup
#pragma omp task
        {
#pragma omp task
            x = 1;
        }
#pragma omp taskwait
        x++;
    }
    return 0;
}
