// A call that cannot be followed writes the step through another.
#include <stdlib.h>

struct grid { int step, passes; double *cells; };

static void count(struct grid *g) { g->step = g->passes++ & 1; }
static void smooth(struct grid *g, int n) {
  if (n & 1) goto middle;
  while (n > 0) {
    g->cells[n--] *= 0.5;
  middle:
    count(g);
  }
}

int main(int n, char **argv) {
  struct grid *g = malloc(sizeof *g);
  g->cells = calloc(2 * n + 2, sizeof(double));
  g->passes = 0;
  g->step = 2;
  smooth(g, n);
#pragma omp parallel for
  for (int i = 0; i < n; i++) g->cells[i * g->step] += 1; // POSSIBLE RACE
}
