// A condition keeps the two halves apart.
int a[100];

int main(void)
{
#pragma omp parallel for
    for (int i = 0; i < 100; i++)
        if (i <= 50)
            a[i] = a[(i + 50) % 100]; // RACE
    return 0;
}
