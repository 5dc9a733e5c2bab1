// A barrier in a function that a critical section calls, after demo1 of Wang and Huang.
#include <omp.h>

static void add(int part, int *total)
{
    *total += part;
#pragma omp barrier // DEADLOCK
}

int main(void)
{
    int total = 0;
    omp_set_num_threads(4);
#pragma omp parallel
    {
#pragma omp critical
        add(omp_get_thread_num(), &total);
    }
    return 0;
}
