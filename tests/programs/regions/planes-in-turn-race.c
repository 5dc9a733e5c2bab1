// Each turn of the outer loop has a phase of its own.
int a[6][16];

int main(void)
{
#pragma omp parallel
    for (int k = 1; k < 6; k++) {
#pragma omp for nowait
        for (int i = 1; i < 16; i++)
            a[k][i] = a[k - 1][i - 1]; // RACE
    }
    return 0;
}
