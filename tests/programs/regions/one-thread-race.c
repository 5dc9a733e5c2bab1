// A team of one has no races.
#include <omp.h>
int count;
static void tally(void)
{
#pragma omp parallel
    count++; // RACE
}

int main(void)
{
    omp_set_num_threads(2);
    tally();
    return 0;
}
