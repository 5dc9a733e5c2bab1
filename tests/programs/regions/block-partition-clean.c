// Each thread works out its own share, with the remainder spread over the first few.
#include <omp.h>
void scale(double *a, int n)
{
#pragma omp parallel
    {
        int me = omp_get_thread_num(), threads = omp_get_num_threads();
        int size = n / threads, rest = n - size * threads, first, end;
        if (me < rest) {
            first = me * size + me;
            end = (me + 1) * size + me + 1;
        } else {
            first = me * size + rest;
            end = (me + 1) * size + rest;
        }
        for (int i = first; i < end; i++)
            a[i] *= 2;
    }
}
