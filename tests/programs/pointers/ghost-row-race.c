// Rows that a loop allocated before the region belong to no thread.
#include <stdlib.h>

int main(void)
{
    double *rows[9];
    for (int i = 0; i < 8; i++)
        rows[i] = calloc(8, sizeof(double));
    rows[8] = rows[0];
#pragma omp parallel for
    for (int i = 0; i < 9; i++)
        rows[i][0] += 1; // RACE
    return 0;
}
