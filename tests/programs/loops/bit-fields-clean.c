// Adjacent bit-fields are one memory location.
struct { unsigned low : 4; unsigned : 0; unsigned high : 4; } flags;

int main(void)
{
#pragma omp parallel sections
    {
#pragma omp section
        flags.low = 1;
#pragma omp section
        flags.high = 2;
    }
    return 0;
}
