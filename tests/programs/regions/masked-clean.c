// Two blocks for the same thread.
int x;

int main(void)
{
#pragma omp parallel
    {
#pragma omp master
        x = 1;
#pragma omp masked filter(0)
        x = 2;
    }
    return 0;
}
