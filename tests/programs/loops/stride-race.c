// Even elements are written from odd ones.
double a[64];

int main(void)
{
#pragma omp parallel for
    for (int i = 0; i < 30; i++)
        a[2 * i] = a[2 * i + 4]; // RACE
    return 0;
}
