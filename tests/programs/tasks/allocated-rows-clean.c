// Blocks from one loop are not made anew by the next.
#include <stdlib.h>

int main(void)
{
#pragma omp parallel
#pragma omp single
    {
        double *rows[9];
        for (int i = 0; i < 9; i++)
            rows[i] = calloc(8, sizeof(double));
        for (int i = 0; i < 8; i++) {
            double *own = rows[i], *next = rows[i + 1];
#pragma omp task
            own[0] = next[1];
        }
    }
    return 0;
}
