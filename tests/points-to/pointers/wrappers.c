// Two calls to one allocation wrapper give two blocks, however the wrapper hands them out.
#include <stdint.h>
#include <stdlib.h>
void never(const void *, const void *), possible(const void *, const void *);

void *checked(size_t size) { void *p = malloc(size); if (!p) abort(); return p; }
double *doubles(int n) { return checked(n * sizeof(double)); }
void into(double **out, int n) { *out = doubles(n); }
void *aligned(size_t size) { void *p; return posix_memalign(&p, 64, size) ? NULL : p; }
void *rounded(size_t size) { return (void *)(((uintptr_t)malloc(size + 63) + 63) & ~(uintptr_t)63); }
void *cached(size_t size) { static void *p; if (!p) p = malloc(size); return p; }

struct matrix { int n; double *values; int *columns; };
struct matrix *matrix_new(int n) {
  struct matrix *m = checked(sizeof *m);
  m->values = doubles(n);
  m->columns = checked(n);
  return m;
}

int main(int n, char **argv) {
  never(checked(n), checked(n));
  double *a, *b;
  into(&a, n);
  into(&b, n);
  never(a, b);
  possible(a, a + n);
  never(aligned(n), aligned(n));
  never(rounded(n), rounded(n));
  possible(cached(n), cached(n));
  struct matrix *x = matrix_new(n), *y = matrix_new(n);
  never(x->values, y->values);
  never(x->values, x->columns);
  double **list = checked(8);
  list[0] = a;
  list = realloc(list, 8 * n);
  possible(list[0], a);
  never(list[0], b);
}
