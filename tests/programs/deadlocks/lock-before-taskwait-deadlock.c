// A task cannot get a lock that its parent holds while it waits for that task.
#include <omp.h>

int main(void)
{
    omp_lock_t lock;
    omp_init_lock(&lock);
#pragma omp parallel
#pragma omp single
    {
        omp_set_lock(&lock);
#pragma omp task
        {
            omp_set_lock(&lock); // DEADLOCK
            omp_unset_lock(&lock);
        }
#pragma omp taskwait
        omp_unset_lock(&lock);
    }
    return 0;
}
