// A thread that ends the program skips nothing, but one that returns does.
#include <assert.h>
#include <omp.h>
#include <stdlib.h>

int failed[8], steps = 10;

static void advance(int me)
{
    int step;
    for (step = 0; step < steps; step++) {
        assert(failed[me] >= 0);
        if (failed[me] > step)
            exit(1);
#pragma omp barrier
    }
    if (step == steps) {
#pragma omp barrier
    }
}

int main(void)
{
    for (int me = 0; me < 8; me++)
        failed[me] = rand() % 2;
#pragma omp parallel num_threads(8)
    advance(omp_get_thread_num());
    return 0;
}
