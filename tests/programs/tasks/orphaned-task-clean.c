// A library function whose tasks run in its caller's team.
void both(int *a)
{
#pragma omp task
    a[0] = 1;
#pragma omp task
    a[1] = 2;
#pragma omp taskwait
}
