// A worksharing loop ends with a barrier, unless an inner team of its own runs it.

double cells[64];

static void clear(void)
{
#pragma omp for // DEADLOCK
    for (int i = 0; i < 64; i++)
        cells[i] = 0;
}

int main(void)
{
#pragma omp parallel
#pragma omp single
    clear();
    return 0;
}
