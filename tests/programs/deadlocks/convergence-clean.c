// Each thread must test the residual of the whole grid, and not that of its own part.
#include <math.h>

double grid[100] = {1};

int main(void)
{
    double residual = 0;
#pragma omp parallel
    for (;;) {
        double own = 0;
#pragma omp single
        residual = 0;
#pragma omp for
        for (int i = 0; i < 100; i++) {
            own += fabs(grid[i]);
            grid[i] *= 0.5;
        }
#pragma omp atomic
        residual += own;
#pragma omp barrier
        if (residual < 1e-6)
            break;
#pragma omp barrier
    }
    return 0;
}
