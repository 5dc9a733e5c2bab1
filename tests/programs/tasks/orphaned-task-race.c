// A library function whose tasks run in its caller's team.
void both(int *a)
{
#pragma omp task
    a[0] = 1; // RACE
#pragma omp task
    a[0] = 2; // RACE
#pragma omp taskwait
}
