// A target region that is not waited for is a task.
int a[4];

int main(void)
{
#pragma omp parallel
#pragma omp single
    {
#pragma omp target nowait map(a)
        a[0] = 1;
#pragma omp taskwait
        a[0]++;
    }
    return 0;
}
