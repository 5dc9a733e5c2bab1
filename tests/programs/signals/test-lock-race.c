// The lock is held only where the test succeeded.
#include <omp.h>
omp_lock_t lock;
int count;

int main(void)
{
    omp_init_lock(&lock);
#pragma omp parallel
    {
        int held = omp_test_lock(&lock);
        count++; // RACE
        if (held)
            omp_unset_lock(&lock);
    }
    return 0;
}
