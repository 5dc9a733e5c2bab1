// What comes before one ordered block is over when the next starts.
int a[16], last;

int main(void)
{
#pragma omp parallel for ordered
    for (int i = 1; i < 15; i++) {
        a[i] = i;
#pragma omp ordered
        last = a[i - 1];
    }
    return 0;
}
