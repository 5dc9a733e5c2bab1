// An early return must release the lock too.
#include <omp.h>

omp_lock_t lock;
int length;

static void push(void)
{
    omp_set_lock(&lock); // DEADLOCK
    if (length == 2) {
        return;
    }
    length++;
    omp_unset_lock(&lock);
}

int main(void)
{
    omp_init_lock(&lock);
#pragma omp parallel
    push();
    return 0;
}
