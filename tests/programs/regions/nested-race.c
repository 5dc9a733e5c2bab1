// Each outer thread has an inner team of its own.
#include <omp.h>
int a[2][8];

int main(void)
{
    omp_set_max_active_levels(2);
#pragma omp parallel for num_threads(2)
    for (int r = 0; r < 2; r++) {
#pragma omp parallel for num_threads(2)
        for (int c = 0; c < 8; c++)
            a[0][c] = c; // RACE
    }
    return 0;
}
