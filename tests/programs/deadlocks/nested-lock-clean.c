// A nestable lock is set twice and unset once before a barrier, after demo3 of Wang and Huang.
#include <omp.h>
#include <stdio.h>

int main(void)
{
    omp_nest_lock_t lock;
    int state;
    omp_init_nest_lock(&lock);
    scanf("%d", &state);
#pragma omp parallel
    {
        omp_set_nest_lock(&lock);
        if (state >= 0) {
            omp_set_nest_lock(&lock);
            state = -1;
            omp_unset_nest_lock(&lock);
        } else {
            state = 2;
        }
        omp_unset_nest_lock(&lock);
#pragma omp barrier
    }
    return 0;
}
