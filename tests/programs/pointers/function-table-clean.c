// A call through a table of functions.
int out[16], calls;
static void twice(int i) { out[i] = 2 * i; }
static void count(int i) { out[i] = calls; }
static void (*const table[])(int) = {twice, count};

int main(void)
{
#pragma omp parallel for
    for (int i = 0; i < 16; i++)
        table[i % 2](i);
    return 0;
}
