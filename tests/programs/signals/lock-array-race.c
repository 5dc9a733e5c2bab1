// A lock guards the bin with its own number.
#include <omp.h>
omp_lock_t locks[8];
int bins[8];
void count(const int *keys, int n)
{
#pragma omp parallel for
    for (int i = 0; i < n; i++) {
        int k = keys[i];
        omp_lock_t *lock = &locks[i % 8];
        omp_set_lock(lock);
        bins[k]++; // POSSIBLE RACE
        omp_unset_lock(lock);
    }
}
