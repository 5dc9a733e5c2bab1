// The lock is held only where the test succeeded.
#include <omp.h>
omp_lock_t lock;
int count;

int main(void)
{
    omp_init_lock(&lock);
#pragma omp parallel
    {
        while (!omp_test_lock(&lock)) {}
        int held = 1;
        count++;
        if (held)
            omp_unset_lock(&lock);
    }
    return 0;
}
