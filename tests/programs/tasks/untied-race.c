// An untied task that makes tasks in a loop.
int a[9];

int main(void)
{
#pragma omp parallel
#pragma omp single
#pragma omp task untied
    for (int i = 0; i < 8; i++) {
#pragma omp task untied
        a[i] = a[i + 1]; // RACE
    }
    return 0;
}
