// All threads must meet the same worksharing loops, even without a barrier at their end.
#include <omp.h>
#include <stdio.h>

int left[64], right[64];

int main(void)
{
    int mode = getchar();
#pragma omp parallel
    if (omp_get_thread_num() % 2 == mode % 2) {
#pragma omp for nowait // DEADLOCK
        for (int i = 0; i < 64; i++)
            left[i] = 1;
    } else {
#pragma omp for nowait // DEADLOCK
        for (int i = 0; i < 64; i++)
            right[i] = 1;
    }
    return 0;
}
