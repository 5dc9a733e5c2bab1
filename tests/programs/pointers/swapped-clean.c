// Buffers that change places in every step.
#include <stdlib.h>

int main(void)
{
    double *now = calloc(18, sizeof *now), *next = calloc(18, sizeof *next);
    for (int step = 0; step < 3; step++) {
#pragma omp parallel for
        for (int i = 1; i < 17; i++)
            next[i] = now[i - 1] + now[i + 1];
        double *old = now;
        now = next;
        next = old;
    }
    return 0;
}
