// The tasks inside a final one run at once.
int x;

int main(void)
{
#pragma omp parallel
#pragma omp single
#pragma omp task final(0)
    {
#pragma omp task
        x = 1; // RACE
        x++; // RACE
    }
    return 0;
}
