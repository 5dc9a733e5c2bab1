// The loop that allocates the rows is nested as deep as the team that uses them.
#include <stdlib.h>

int main(void)
{
    double *rows[9];
    for (int i = 0; i < 9; i++)
        rows[i] = calloc(8, sizeof(double));
#pragma omp parallel for
    for (int i = 0; i < 8; i++)
        rows[i][0] = rows[i + 1][0]; // RACE
    return 0;
}
