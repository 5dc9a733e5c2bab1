// A lock may be held over a barrier as long as no other thread asks for it before that.
#include <omp.h>

int main(void)
{
    omp_lock_t lock;
    omp_init_lock(&lock);
#pragma omp parallel
    {
        int me = omp_get_thread_num();
        if (me == 0)
            omp_set_lock(&lock);
        if (me == 1) {
            omp_set_lock(&lock);
            omp_unset_lock(&lock);
        }
#pragma omp barrier // DEADLOCK
        if (me == 0)
            omp_unset_lock(&lock);
    }
    return 0;
}
