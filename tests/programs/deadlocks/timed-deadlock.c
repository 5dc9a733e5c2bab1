// Each thread reads the clock at another moment.
#include <omp.h>

int main(void)
{
    double end = omp_get_wtime() + 0.01;
#pragma omp parallel
    for (int more = 1; more;) {
        more = omp_get_wtime() < end;
#pragma omp barrier // DEADLOCK
    }
    return 0;
}
