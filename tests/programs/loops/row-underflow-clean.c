// A subscript of -1 reaches into the row before.
void shift(int n, int m, double b[n][m])
{
#pragma omp parallel for
    for (int i = 1; i < n; i++)
        for (int j = 1; j < m; j++)
            b[i][j] = b[i][j - 1];
}
