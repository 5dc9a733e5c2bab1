// Three threads take three locks in a ring, though no two take the same pair.
#include <omp.h>

omp_lock_t first, second, third;

static void with_both(omp_lock_t *outer, omp_lock_t *inner)
{
    omp_set_lock(outer);
    omp_set_lock(inner);
    omp_unset_lock(inner);
    omp_unset_lock(outer);
}

int main(void)
{
    omp_init_lock(&first);
    omp_init_lock(&second);
    omp_init_lock(&third);
#pragma omp parallel sections
    {
#pragma omp section
        with_both(&first, &second);
#pragma omp section
        with_both(&second, &third);
#pragma omp section
        with_both(&first, &third);
    }
    return 0;
}
