// Threads start one step after another, and make up for it at the end.
#include <omp.h>

int main(void)
{
#pragma omp parallel
    {
        int me = omp_get_thread_num();
        for (int step = 0; step < me; step++) {
#pragma omp barrier // DEADLOCK
        }
    }
    return 0;
}
