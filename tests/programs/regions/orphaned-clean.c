// A loop and a barrier two calls deep.
double a[16], b[16];
static void fill(void)
{
#pragma omp for
    for (int i = 0; i < 16; i++)
        a[i] = i;
}
static void step(void)
{
    fill();
#pragma omp for
    for (int i = 0; i < 16; i++)
        b[i] = a[15 - i];
}

int main(void)
{
#pragma omp parallel
    step();
    return 0;
}
