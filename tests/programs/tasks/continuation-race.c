// A task runs beside the code after it.

int main(void)
{
    int x = 0;
#pragma omp parallel
#pragma omp single
    {
#pragma omp task shared(x)
        x = 1; // RACE
        x++; // RACE
    }
    return 0;
}
