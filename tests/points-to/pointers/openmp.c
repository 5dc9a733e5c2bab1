// Pointers travel into regions and tasks, and out of them.
#include <stdlib.h>
void never(const void *, const void *), possible(const void *, const void *);

static double *mine;
#pragma omp threadprivate(mine)
#pragma omp declare reduction(pick : double * : omp_out = omp_in) initializer(omp_priv = 0)

int main(int n, char **argv) {
  double *a = malloc(n), *b = malloc(n), *overwritten = malloc(n), *picked = 0;
  mine = b;
#pragma omp parallel firstprivate(b) copyin(mine) reduction(pick : picked)
  {
    never(a, b);
    possible(mine, b);
    possible(overwritten, a);
    overwritten = picked = a;
    double *broadcast;
#pragma omp single copyprivate(broadcast)
    broadcast = b;
    possible(broadcast, b);
    double *alias = a + 1;
#pragma omp task firstprivate(alias, b)
    {
      possible(alias, a);
      never(b, a);
    }
#pragma omp taskloop
    for (int i = 0; i < n; i++) never(alias, b);
  }
  possible(picked, a);
  never(picked, b);
}
