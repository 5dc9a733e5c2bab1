// A lock excludes, but either thread may have it first.
#include <omp.h>
omp_lock_t lock;
int x;

int main(void)
{
    omp_init_lock(&lock);
#pragma omp parallel num_threads(2)
    {
        int me = omp_get_thread_num();
        if (me == 0)
            omp_set_lock(&lock);
#pragma omp barrier
        if (me == 0) {
            x = 1;
            omp_unset_lock(&lock);
        } else {
            omp_set_lock(&lock);
            omp_unset_lock(&lock);
            x = 2;
        }
    }
    return 0;
}
