// A nestable lock is held until it is released as often as it was taken.
#include <omp.h>
omp_nest_lock_t lock;
int count;
static void enter(void) { omp_set_nest_lock(&lock); }
static void leave(void) { omp_unset_nest_lock(&lock); }

int main(void)
{
    omp_init_nest_lock(&lock);
#pragma omp parallel
    {
        enter();
        enter();
        leave();
        count++;
        leave();
    }
    return 0;
}
