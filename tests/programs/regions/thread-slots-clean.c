// One slot for each thread, added up after a barrier.
#include <omp.h>
int partial[256], total;

int main(void)
{
#pragma omp parallel num_threads(4)
    {
        partial[omp_get_thread_num()] = 1;
#pragma omp barrier
#pragma omp master
        for (int t = 0; t < omp_get_num_threads(); t++)
            total += partial[t];
    }
    return 0;
}
