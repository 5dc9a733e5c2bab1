// A deferred target region runs beside the host, even outside any parallel region.
double a[100];

int main(void)
{
#pragma omp target nowait map(a)
    for (int i = 0; i < 100; i++)
        a[i] = i;
#pragma omp taskwait
    return a[5] > 0;
}
