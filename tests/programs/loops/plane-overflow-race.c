// A middle subscript runs into the next plane.
void shift(int n, int m, int w, double b[n][m][w])
{
#pragma omp parallel for
    for (int i = 0; i < n - 1; i++)
        for (int j = 0; j < m; j++)
            for (int k = 0; k < w; k++)
                b[i][j][k] = b[i][j + 1][k]; // RACE
}
