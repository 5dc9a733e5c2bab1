// A running sum.
int a[32], b[33];

int main(void)
{
    int sum = 0;
#pragma omp parallel for reduction(inscan, + : sum)
    for (int i = 0; i < 32; i++) {
        sum += a[i];
#pragma omp scan inclusive(sum)
        b[i / 2] = sum; // RACE
    }
    return 0;
}
