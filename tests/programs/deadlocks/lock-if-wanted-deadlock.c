// The lock is taken and released under two tests of the same data.
#include <omp.h>

omp_lock_t lock;
double weights[100] = {1, 1};

int main(void)
{
    omp_init_lock(&lock);
#pragma omp parallel for
    for (int i = 0; i < 100; i++) {
        if (weights[i] > 0.5)
            omp_set_lock(&lock); // DEADLOCK
    }
    return 0;
}
