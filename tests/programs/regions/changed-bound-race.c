// A value that one thread sets is seen by all after the barrier.
int a[64], width = 1;

int main(void)
{
#pragma omp parallel
    {
#pragma omp single
        width = 5;
#pragma omp for
        for (int i = 0; i < 8; i++)
            for (int j = 0; j < width; j++)
                a[4 * i + j] = j; // POSSIBLE RACE
    }
    return 0;
}
