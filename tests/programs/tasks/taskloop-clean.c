// A taskloop waits for its tasks unless it has no group.
int a[4][4], corner;

int main(void)
{
#pragma omp parallel
#pragma omp single
    {
#pragma omp taskloop collapse(2) grainsize(2)
        for (int i = 0; i < 4; i++)
            for (int j = 0; j < 4; j++)
                a[i][j] = i;
        corner = a[3][3];
    }
    return 0;
}
