// Dependences on the elements of an array.
int a[10];

int main(void)
{
#pragma omp parallel
#pragma omp single
    for (int i = 2; i < 10; i++) {
#pragma omp task depend(in : a[i]) depend(out : a[i])
        a[i] = a[i - 2] + 1; // POSSIBLE RACE
    }
    return 0;
}
