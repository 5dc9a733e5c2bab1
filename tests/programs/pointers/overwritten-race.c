// Another thread may redirect a pointer at any time.
#include <omp.h>
int first, second, third, *target = &first;

int main(void)
{
#pragma omp parallel num_threads(2)
    if (omp_get_thread_num() == 0) {
        int *seen;
#pragma omp critical
        seen = target;
        *seen = 1; // POSSIBLE RACE
    } else {
#pragma omp critical
        target = &second;
        second = 2; // POSSIBLE RACE
    }
    return 0;
}
