// Teams and their threads divide one loop.
int a[16][4];

int main(void)
{
#pragma omp target teams distribute parallel for map(a)
    for (int i = 0; i < 15; i++)
        for (int j = 0; j < 4; j++)
            a[i][j] += j;
    return 0;
}
