// A dynamic loop that is met again may deal differently.
double a[16];

int main(void)
{
#pragma omp parallel
    for (int step = 0; step < 3; step++) {
#pragma omp for schedule(static) nowait
        for (int i = 0; i < 16; i++)
            a[i] += step;
    }
    return 0;
}
