// With nowait, the last value may not have been written yet, though clang happens to wait for it.
#include <omp.h>

int seen[4];

void run(void)
{
    int last = 0;
#pragma omp parallel num_threads(4)
    {
#pragma omp for firstprivate(last) lastprivate(last)
        for (int i = 0; i < 100; i++)
            last += i;
        seen[omp_get_thread_num()] = last;
    }
}
