// A stencil for measuring the explorer's interpreter; see docs/explore.md. With -DSERIAL no access is checked.
#define SIZE 256
static double grid[2][SIZE][SIZE];

int main(void) {
  for (int step = 0; step < 40; step++) {
    double(*from)[SIZE] = grid[step % 2], (*to)[SIZE] = grid[1 - step % 2];
#ifndef SERIAL
#pragma omp parallel for num_threads(3)
#endif
    for (int i = 1; i < SIZE - 1; i++)
      for (int j = 1; j < SIZE - 1; j++)
        to[i][j] = 0.25 * (from[i - 1][j] + from[i + 1][j] + from[i][j - 1] + from[i][j + 1]) + 1;
  }
#pragma omp parallel num_threads(2)
  {}
}
