// Rounds are dealt out by hand, and only a multiple of the team size gives all threads as many.
#include <omp.h>

int main(void)
{
#pragma omp parallel
    {
        int team = omp_get_num_threads();
        for (int round = omp_get_thread_num(); round < 10 * team; round += team) {
#pragma omp barrier
        }
    }
    return 0;
}
