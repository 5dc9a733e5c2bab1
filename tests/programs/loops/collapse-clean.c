// Both loops are dealt out.
void relax(double *a, const double *b, int n, int m)
{
#pragma omp parallel for collapse(2)
    for (int i = 0; i < n; i++)
        for (int j = 1; j < m; j++)
            a[i * m + j] += 1;
}
