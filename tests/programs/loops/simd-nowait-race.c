// Two static loops give a thread the same iterations only if neither is simd.
float a[100], b[100];

void copy(void)
{
#pragma omp parallel
    {
#pragma omp for simd schedule(static) nowait
        for (int i = 0; i < 100; i++)
            a[i] = i; // RACE
#pragma omp for schedule(static)
        for (int i = 0; i < 100; i++)
            b[i] = a[i]; // RACE
    }
}
