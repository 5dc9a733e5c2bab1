// The runtime pairs up two different barriers.
#include <omp.h>
int x, y;

int main(void)
{
#pragma omp parallel num_threads(2)
    if (omp_get_thread_num() == 0) {
        x = 1;
#pragma omp barrier
    } else {
#pragma omp barrier
        y = x;
    }
    return 0;
}
