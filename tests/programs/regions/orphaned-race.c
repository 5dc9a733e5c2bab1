// A loop and a barrier two calls deep.
double a[16], b[16];
static void fill(void)
{
#pragma omp for nowait
    for (int i = 0; i < 16; i++)
        a[i] = i; // RACE
}
static void step(void)
{
    fill();
#pragma omp for
    for (int i = 0; i < 16; i++)
        b[i] = a[15 - i]; // RACE
}

int main(void)
{
#pragma omp parallel
    step();
    return 0;
}
