// Flushes make a relaxed flag order what is before the first and after the second.
#include <omp.h>
int data, flag;

int main(void)
{
#pragma omp parallel num_threads(2)
    if (omp_get_thread_num() == 0) {
        data = 1;
#pragma omp flush
#pragma omp atomic write
        flag = 1;
    } else {
        int seen;
        do {
#pragma omp atomic read
            seen = flag;
        } while (seen != 1);
#pragma omp flush
        data++;
    }
    return 0;
}
