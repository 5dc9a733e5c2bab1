// Two blocks for the same thread.
int x;

int main(void)
{
#pragma omp parallel
    {
#pragma omp master
        x = 1; // RACE
#pragma omp masked filter(1)
        x = 2; // RACE
    }
    return 0;
}
