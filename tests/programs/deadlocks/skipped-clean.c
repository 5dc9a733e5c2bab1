// The last of five threads goes round a barrier, after demo2 of Wang and Huang.
#include <omp.h>
#include <stdio.h>

int main(void)
{
    omp_set_num_threads(5);
#pragma omp parallel
    {
        int me = omp_get_thread_num();
        if (me < 5) {
#pragma omp barrier
        } else {
            printf("%d\n", me);
        }
#pragma omp barrier
    }
    return 0;
}
