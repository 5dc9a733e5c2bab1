// A call changes only what it can reach, field by field, through whatever it calls.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
void changes(void *, void *), keeps(void *, void *), unseen(void);

struct grid { long rows, columns; char name[16]; long after; double *cells; void (*hook)(struct grid *); };
long calls, untouched;

static void fill(struct grid *g) { for (long i = 0; i < g->rows; i++) g->cells[i] = 1; }
static void widen(struct grid *g) { g->columns++; calls++; }
static void through_hook(struct grid *g) { g->hook(g); }
static void rename_it(struct grid *g, char *name, int n) { memcpy(g->name, name, n); }
static void scan(struct grid *g) { sscanf("1", "%ld", &g->after); }
static void clear(double *p, int n) { memset(p, 0, n); }
static void clear_first(struct grid *g, int n) { clear(g->cells, n); }
static void descend(struct grid *g, int n) { if (n) descend(g, n - 1); else g->rows = 0; }
static void in_parallel(struct grid *g) {
#pragma omp parallel for
  for (long i = 0; i < g->rows; i++) g->cells[i] = 2;
}
static long only_local(struct grid *g) { long sums[2] = {0}; sums[g->rows & 1] = 1; return sums[0]; }
static void calls_unseen(void) { unseen(); }
static long *make(void) { return calloc(1, sizeof(long)); }

int main(int n, char **argv) {
  struct grid *g = malloc(sizeof *g), *other = malloc(sizeof *other);
  g->cells = malloc(n), other->cells = malloc(n), g->hook = widen;
  fill(g), through_hook(g), rename_it(g, argv[0], n), scan(g), descend(g, n), in_parallel(g), only_local(g);
  clear_first(g, n), clear(other->cells, n), calls_unseen();

  changes(fill, g->cells);
  keeps(fill, other->cells);
  keeps(fill, &g->rows);
  changes(through_hook, &g->columns);
  changes(through_hook, &calls);
  keeps(through_hook, &untouched);
  keeps(through_hook, &g->rows);
  changes(rename_it, g->name + 8);
  keeps(rename_it, &g->after);
  changes(scan, &g->after);
  keeps(scan, &g->columns);
  changes(clear_first, g->cells + 5);
  keeps(clear_first, other->cells);
  changes(descend, &g->rows);
  keeps(descend, &g->columns);
  changes(in_parallel, g->cells);
  keeps(in_parallel, &g->rows);
  keeps(only_local, &g->rows);
  changes(make, make());
  // Code that is missing may call any function that has a name, so this does not depend on what it is handed.
  changes(calls_unseen, &untouched);
}
