// A team of one has no races.
#include <omp.h>
int count;
static void tally(void)
{
#pragma omp parallel
    count++;
}

int main(void)
{
    omp_set_num_threads(1);
    tally();
    return 0;
}
