// A global is unwritten if its address only ever reaches loads.
#include <stdio.h>
#include <string.h>
void written(void *), unwritten(void *);

int size = 100, assigned, scanned, filled[4], weights[4] = {1, 2, 3, 4}, aliased, listed, forked[4];
int *list[] = {&listed}, *alias;

static int sum(const int *p, int n) { return n ? *p + sum(p + 1, n - 1) : 0; }
static int *same(int *p) { return p; }

int main(void) {
  assigned = size + sum(weights, 4);
  scanf("%d", &scanned);
  memcpy(same(filled), weights, sizeof weights);
  alias = &aliased;
#pragma omp parallel
  forked[size] = 1;
  unwritten(&size);
  unwritten(weights);
  written(&assigned);
  written(&scanned);
  written(filled);
  written(&aliased);
  written(&listed);
  written(forked);
}
