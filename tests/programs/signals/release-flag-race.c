// A relaxed flag orders nothing.
#include <omp.h>
int data, flag;

int main(void)
{
#pragma omp parallel num_threads(2)
    if (omp_get_thread_num() == 0) {
        data = 1; // POSSIBLE RACE
#pragma omp atomic write
        flag = 1;
    } else {
        int seen = 0;
        while (!seen) {
#pragma omp atomic read acquire
            seen = flag;
        }
        data++; // POSSIBLE RACE
    }
    return 0;
}
