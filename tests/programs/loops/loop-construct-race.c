// The loop construct deals out iterations too.
int a[33];

int main(void)
{
#pragma omp parallel loop
    for (int i = 0; i < 32; i++)
        a[i] = a[i + 1]; // RACE
    return 0;
}
