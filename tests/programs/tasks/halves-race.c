// Divide and conquer on an index range.
int a[16];
static void sum_up(int low, int high)
{
    if (high - low < 2)
        return;
    int middle = (low + high) / 2;
#pragma omp task
    sum_up(low, middle);
#pragma omp task
    sum_up(middle, high);
    a[low] += a[middle]; // POSSIBLE RACE
}

int main(void)
{
#pragma omp parallel
#pragma omp single
    sum_up(0, 16);
    return 0;
}
