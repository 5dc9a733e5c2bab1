// Five threads each take the lock on their left and then that on their right.
#include <omp.h>

omp_lock_t forks[5];

int main(void)
{
    for (int seat = 0; seat < 5; seat++)
        omp_init_lock(&forks[seat]);
#pragma omp parallel num_threads(5)
    {
        int left = omp_get_thread_num(), right = (left + 1) % 5;
        omp_set_lock(&forks[left]);
        omp_set_lock(&forks[right]); // DEADLOCK
        omp_unset_lock(&forks[right]);
        omp_unset_lock(&forks[left]);
    }
    return 0;
}
