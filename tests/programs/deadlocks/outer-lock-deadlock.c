// Two orders of taking locks do no harm inside a common outer one.
#include <omp.h>

omp_lock_t first, second;

static void with_both(omp_lock_t *outer, omp_lock_t *inner)
{
    omp_set_lock(outer);
    omp_set_lock(inner); // DEADLOCK
    omp_unset_lock(inner);
    omp_unset_lock(outer);
}

int main(void)
{
    omp_init_lock(&first);
    omp_init_lock(&second);
#pragma omp parallel sections
    {
#pragma omp section
#pragma omp critical(gate)
        with_both(&first, &second);
#pragma omp section
        with_both(&second, &first);
    }
    return 0;
}
