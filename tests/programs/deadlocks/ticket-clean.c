// What a thread reads in a critical section depends on who was there first.

int main(void)
{
    int arrived = 0;
#pragma omp parallel
    {
        int seen;
#pragma omp critical
        seen = ++arrived;
#pragma omp barrier
#pragma omp critical
        seen = arrived;
        if (seen > 1) {
#pragma omp barrier
        }
    }
    return 0;
}
