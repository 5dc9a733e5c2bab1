// An index array that an affine loop fills.
#include <stdlib.h>
double a[64];

int main(void)
{
    int *index = malloc(32 * sizeof *index);
    for (int i = 0; i < 32; i++)
        index[i] = 63 - 2 * i;
#pragma omp parallel for
    for (int i = 0; i < 32; i++)
        a[index[i]] = i;
    free(index);
    return 0;
}
