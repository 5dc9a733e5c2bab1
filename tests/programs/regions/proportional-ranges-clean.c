// Each thread's range ends where the next one's starts.
#include <omp.h>

void add(double *a, long n)
{
#pragma omp parallel
    {
        long own = omp_get_thread_num(), all = omp_get_num_threads();
        for (long i = own * n / all; i < (own + 1) * n / all; i++)
            a[i] += 1;
    }
}
