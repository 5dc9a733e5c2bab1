// Adjacent bit-fields are one memory location.
struct { unsigned low : 4; unsigned high : 4; } flags;

int main(void)
{
#pragma omp parallel sections
    {
#pragma omp section
        flags.low = 1; // RACE
#pragma omp section
        flags.high = 2; // RACE
    }
    return 0;
}
