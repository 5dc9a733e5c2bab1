// The cells that pass a test are collected in a list, which a later loop walks.
#include <stdio.h>
#include <stdlib.h>

static int *wet, wet_count;
static double *depth;

static void find_wet(int cells) {
  wet = malloc(cells * sizeof *wet);
  wet_count = 0;
  for (int c = 0; c < cells; c++)
    if (depth[c] > 0) wet[wet_count++] = c / 400;
}

static void evaporate(void) {
#pragma omp parallel for
  for (int k = 0; k < wet_count; k++) depth[wet[k]] *= 0.9; // POSSIBLE RACE
}

int main(int argc, char **argv) {
  int cells = argc > 1 ? atoi(argv[1]) : 500;
  depth = malloc(cells * sizeof *depth);
  for (int c = 0; c < cells; c++) depth[c] = rand() % 3;
  find_wet(cells);
  evaporate();
  printf("%g\n", depth[0]);
}
