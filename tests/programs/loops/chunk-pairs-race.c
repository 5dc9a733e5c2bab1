// Neighbours in one chunk stay on one thread.
int a[32];

int main(void)
{
#pragma omp parallel for schedule(dynamic, 3)
    for (int i = 0; i < 32; i++)
        a[i / 2] += i; // RACE
    return 0;
}
