// A wavefront that waits for the row above and the column before.
int a[8][8];

int main(void)
{
#pragma omp parallel for ordered(2)
    for (int i = 1; i < 8; i++)
        for (int j = 1; j < 8; j++) {
#pragma omp ordered depend(sink : i, j - 1)
            a[i][j] = a[i - 1][j - 1] + a[i][j - 1]; // RACE
#pragma omp ordered depend(source)
        }
    return 0;
}
