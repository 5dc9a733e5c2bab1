// A recursive function without tasks.
int out[8], depth;
static int down(int n)
{
    depth++; // RACE
    return n == 0 ? 0 : n + down(n - 1);
}

int main(void)
{
#pragma omp parallel for
    for (int i = 0; i < 8; i++)
        out[i] = down(i);
    return 0;
}
