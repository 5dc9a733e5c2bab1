// Row i of a packed triangle has i + 1 elements.
void fill(double *packed, int n)
{
#pragma omp parallel for
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i + 1; j++)
            packed[i * (i + 1) / 2 + j] = 1; // RACE
}
