// The inner loop stops before it reaches the next row.
int a[80];

int main(void)
{
#pragma omp parallel for
    for (int i = 0; i < 8; i++)
        for (int j = 0; j < 16; j++) {
            if (j == 8)
                break;
            a[8 * i + j] = j;
        }
    return 0;
}
