// The runtime pairs up barriers by their count, so each arm needs as many.
#include <omp.h>

int main(void)
{
#pragma omp parallel
    for (int step = 0; step < 100; step++) {
        if (omp_get_thread_num() == step % 2) {
#pragma omp barrier // DEADLOCK
        }
    }
    return 0;
}
