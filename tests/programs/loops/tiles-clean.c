// Tiles whose last one is cut short.
static int least(int x, int y) { return x < y ? x : y; }
void scale(double *a, int n)
{
#pragma omp parallel for
    for (int t = 0; t < (n + 7) / 8; t++)
        for (int i = 8 * t; i < least(8 * t + 8, n); i++)
            a[i] *= 2;
}
