// Each thread takes every so many elements.
#include <omp.h>
void scale(double *a, int n)
{
#pragma omp parallel
    for (int i = omp_get_thread_num(); i < n; i += 4)
        a[i] *= 2; // RACE
}
