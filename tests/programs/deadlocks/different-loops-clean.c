// All threads must meet the same worksharing loops, even without a barrier at their end.
#include <omp.h>
#include <stdio.h>

int left[64], right[64];

int main(void)
{
    int mode = getchar();
#pragma omp parallel
    if (mode % 2 == 0) {
#pragma omp for nowait
        for (int i = 0; i < 64; i++)
            left[i] = 1;
    } else {
#pragma omp for nowait
        for (int i = 0; i < 64; i++)
            right[i] = 1;
    }
    return 0;
}
