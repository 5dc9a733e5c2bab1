// Rows that are allocated one by one are distinct; any other store to the array spoils that.
#include <stdlib.h>
void rows_never(void *), rows_possible(void *);

static void *checked(size_t size) { void *p = malloc(size); if (!p) abort(); return p; }
static void *aligned(size_t size) { void *p = 0; posix_memalign(&p, 64, size); return p; }
static void *cached(size_t size) { static void *p; if (!p) p = malloc(size); return p; }
static void *registered(void **list) { void *p = malloc(8); list[0] = p; return p; }
#define ROWS(m) double **m = checked(n * sizeof *m); for (int i = 0; i < n; i++)

int main(int n, char **argv) {
  ROWS(plain) plain[i] = malloc(n);
  rows_never(plain);
  ROWS(wrapped) wrapped[i] = i % 2 ? checked(n) : i % 3 ? aligned(n) : NULL;
  rows_never(wrapped);
  rows_never(realloc(wrapped, 16 * n));
  double *buffer = malloc(n * n);
  ROWS(sliced) sliced[i] = buffer + i * n;
  rows_possible(sliced);
  ROWS(same) same[i] = cached(n);
  rows_possible(same);
  ROWS(ghost) ghost[i] = malloc(n);
  ghost[0] = ghost[n - 1];
  rows_possible(ghost);
  ROWS(twice) twice[i] = twice[n - i] = malloc(n);
  rows_possible(twice);
  ROWS(inner) { double *p = malloc(n); for (int j = 0; j < 2; j++) inner[i + j] = p; }
  rows_possible(inner);
  double *previous = 0;
  ROWS(kept) { if (i % 2 == 0) previous = malloc(n); kept[i] = previous; }
  rows_possible(kept);
  ROWS(listed) listed[i] = registered((void **)listed);
  rows_possible(listed);
}
