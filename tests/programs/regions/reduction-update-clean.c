// The last step of a reduction writes the original.
int sum, seen;

int main(void)
{
#pragma omp parallel
    {
#pragma omp for reduction(+ : sum)
        for (int i = 0; i < 8; i++)
            sum += i;
#pragma omp master
        seen = sum;
    }
    return 0;
}
