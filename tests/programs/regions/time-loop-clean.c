// Two loops, each with its barrier, inside a time loop.
double a[34], b[34];

int main(void)
{
#pragma omp parallel
    for (int step = 0; step < 3; step++) {
#pragma omp for
        for (int i = 1; i < 33; i++)
            b[i] = a[i - 1] + a[i + 1];
#pragma omp for
        for (int i = 1; i < 33; i++)
            a[i] = b[i];
    }
    return 0;
}
