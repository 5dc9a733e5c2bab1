// Only the caller knows whether the lock is released.
#include <omp.h>

omp_lock_t lock;

static void visit(int releases)
{
#pragma omp parallel
    {
        omp_set_lock(&lock); // DEADLOCK
        if (releases)
            omp_unset_lock(&lock);
    }
}

int main(void)
{
    omp_init_lock(&lock);
    visit(0);
    return 0;
}
