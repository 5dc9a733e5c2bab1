// The entries of a table that nothing writes are known.
static const int target[6] = {4, 0, 5, 2, 1, 3};
double a[6];

int main(void)
{
#pragma omp parallel for
    for (int i = 0; i < 6; i++)
        a[target[i]] += 1;
    return 0;
}
