// Order passes through a task in between.
int x, first, second;

int main(void)
{
#pragma omp parallel
#pragma omp single
    {
#pragma omp task depend(out : first)
        x = 1; // RACE
#pragma omp task depend(out : second)
        second = 1;
#pragma omp task depend(in : second)
        x++; // RACE
    }
    return 0;
}
