// Divide and conquer on a pointer and a length.
#include <string.h>
int keys[16], scratch[16];
static void sort(int *a, int *spare, int n)
{
    if (n < 2)
        return;
    int half = n / 2;
#pragma omp task
    sort(a, spare, half);
#pragma omp task
    sort(a + half, spare, n - half);
#pragma omp taskwait
    int i = 0, j = half;
    for (int k = 0; k < n; k++)
        spare[k] = j >= n || (i < half && a[i] < a[j]) ? a[i++] : a[j++]; // POSSIBLE RACE
    memcpy(a, spare, n * sizeof *a); // POSSIBLE RACE
}

int main(void)
{
#pragma omp parallel
#pragma omp single
    sort(keys, scratch, 16);
    return 0;
}
