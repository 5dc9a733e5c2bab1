// Shares by proportion.
#include <omp.h>
void scale(double *a, long n)
{
#pragma omp parallel
    {
        long me = omp_get_thread_num(), threads = omp_get_num_threads();
        for (long i = me * n / threads; i < (me + 1) * n / threads; i++)
            a[i] *= 2;
    }
}
