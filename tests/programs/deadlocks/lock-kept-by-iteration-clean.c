// An iteration that is cut short must release the lock too.
#include <omp.h>

omp_lock_t locks[4];
int counts[4];

int main(void)
{
    for (int bin = 0; bin < 4; bin++)
        omp_init_lock(&locks[bin]);
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < 100; i++) {
        omp_set_lock(&locks[i % 4]);
        counts[i % 4]++;
        omp_unset_lock(&locks[i % 4]);
    }
    return 0;
}
