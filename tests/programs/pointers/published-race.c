// A private variable whose address another thread gets.
#include <omp.h>
int *published;

int main(void)
{
#pragma omp parallel num_threads(2)
    {
        int own = 0;
#pragma omp master
        published = &own;
#pragma omp barrier
        if (omp_get_thread_num() == 1)
            *published = 1; // POSSIBLE RACE
        own++; // POSSIBLE RACE
#pragma omp barrier
    }
    return 0;
}
