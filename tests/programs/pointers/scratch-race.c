// Scratch space that is passed down by pointer.
#include <stdlib.h>
double out[16];
static double work(double *scratch, int i)
{
    for (int k = 0; k < 4; k++)
        scratch[k] = i * k; // RACE
    return scratch[3]; // RACE
}

int main(void)
{
    double *scratch = malloc(4 * sizeof *scratch);
#pragma omp parallel
    {
#pragma omp for
        for (int i = 0; i < 16; i++)
            out[i] = work(scratch, i);
    }
    return 0;
}
