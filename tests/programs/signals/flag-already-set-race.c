// A wait for a flag that is set from the start waits for nothing.
#include <omp.h>
int data;

int main(void)
{
    int flag = 1;
#pragma omp parallel num_threads(2)
    if (omp_get_thread_num() == 0) {
        data = 1; // POSSIBLE RACE
#pragma omp critical
        flag = 1;
    } else {
        for (int seen = 0; !seen;) {
#pragma omp critical
            seen = flag;
        }
        data++; // POSSIBLE RACE
    }
    return 0;
}
