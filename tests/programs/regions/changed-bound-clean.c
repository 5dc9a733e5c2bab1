// A value that one thread sets is seen by all after the barrier.
int a[64], width = 1;

int main(void)
{
#pragma omp parallel
    {
#pragma omp single
        width = 4;
#pragma omp for
        for (int i = 0; i < 8; i++)
            for (int j = 0; j < width; j++)
                a[width * i + j] = j;
    }
    return 0;
}
