// Shared buffers that are only swapped stay apart.
#include <stdlib.h>

int main(void)
{
    double *u = calloc(100, sizeof(double)), *v = calloc(100, sizeof(double));
#pragma omp parallel
    for (int t = 0; t < 10; t++) {
#pragma omp for
        for (int i = 1; i < 99; i++)
            v[i] = u[i - 1] + u[i + 1]; // POSSIBLE RACE
#pragma omp single
        {
            double *old = u;
            u = v;
            v = u;
        }
    }
    return 0;
}
