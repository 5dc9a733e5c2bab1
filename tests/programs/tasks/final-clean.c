// The tasks inside a final one run at once.
int x;

int main(void)
{
#pragma omp parallel
#pragma omp single
#pragma omp task final(1)
    {
#pragma omp task
        x = 1;
        x++;
    }
    return 0;
}
