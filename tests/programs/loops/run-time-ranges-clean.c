// Ranges that are cut out of one array by sizes known only at run time.
#include <omp.h>
#define MIN(a, b) ((a) < (b) ? (a) : (b))

void uneven_parts(double *u, const double *old, const int *column, int n, int parts) {
#pragma omp parallel for
  for (int p = 0; p < parts; p++) {
    int size = n / parts, rest = n - size * parts, from, to;
    if (p < rest) from = p * size + p, to = (p + 1) * size + p + 1;
    else from = p * size + rest, to = (p + 1) * size + rest;
    for (int i = from; i < to; i++) {
      int j = column[i];
      u[i] = j >= from && j < to ? u[j] : old[j];
    }
  }
}

void masked_words(unsigned long *words, long n) {
#pragma omp parallel
  {
    long team = omp_get_num_threads(), span = ((n + team - 1) / team + 63) & ~63L;
    long from = span * omp_get_thread_num(), to = MIN(n, from + span);
    for (long bit = from; bit < to; bit++) words[bit >> 6] |= 1UL << (bit & 63);
  }
}

void rounded_bytes(unsigned char *bytes, int n, int parts) {
  int span = (n / parts + 7) / 8 * 8;
#pragma omp parallel for
  for (int p = 0; p < parts; p++)
    for (int bit = p * span; bit < (p + 1) * span; bit++) bytes[bit / 8] ^= 1 << bit % 8;
}

void split_counter(float *box, int nx, int ny, int nz) {
  if (nx < 1 || ny < 1) return;
#pragma omp parallel for
  for (int cell = 0; cell < nx * ny * nz; cell++) {
    int x = cell % nx, y = cell / nx % ny, z = cell / (nx * ny);
    box[((z + 1) * (ny + 2) + y + 1) * (nx + 2) + x + 1] += 1;
  }
}

void split_and_transposed(float *out, int rows, int columns) {
  if (columns < 1) return;
#pragma omp parallel for
  for (int cell = 0; cell < rows * columns; cell++) out[cell % columns * rows + cell / columns] = cell;
}

void block_numbers(double *sums, const double *in, int n, int width) {
  if (width < 1) return;
#pragma omp parallel for
  for (int first = 1; first <= n; first += width) sums[(first - 1) / width] += in[first];
}

void wavefront(int *table, int n, int tile) {
  if (tile < 1) return;
  int blocks = n / tile;
  for (int wave = 0; wave < blocks; wave++) {
#pragma omp parallel for
    for (int b = 0; b <= wave; b++)
      for (int i = b * tile + 1; i <= (b + 1) * tile; i++)
        for (int j = (wave - b) * tile + 1; j <= (wave - b + 1) * tile && j <= n; j++)
          table[i * (n + 1) + j] = table[(i - 1) * (n + 1) + j] + table[i * (n + 1) + j - 1];
  }
}

void red_black(double *u, int n, int colour) {
#pragma omp parallel for
  for (int i = 1; i < n - 1; i++)
    for (int j = 1 + (i + colour) % 2; j < n - 1; j += 2)
      u[i * n + j] = u[(i - 1) * n + j] + u[(i + 1) * n + j] + u[i * n + j - 1] + u[i * n + j + 1];
}

void red_black_by_test(double *u, int n, int colour) {
#pragma omp parallel for
  for (int i = 1; i < n - 1; i++)
    for (int j = 1; j < n - 1; j++)
      if (((i + j) & 1) == colour) u[i * n + j] = u[(i - 1) * n + j] + u[(i + 1) * n + j];
}

void butterflies(double *x, long n) {
  for (long half = 1; half < n; half *= 2) {
#pragma omp parallel for
    for (long k = 0; k < n / 2; k++) {
      long low = k / half * 2 * half + k % half;
      double sum = x[low] + x[low + half];
      x[low + half] = x[low] - x[low + half];
      x[low] = sum;
    }
  }
}

void merge_passes(int *from, int *to, int n) {
  for (int run = 1; run < n; run *= 2) {
#pragma omp parallel for
    for (int low = 0; low < n; low += 2 * run) {
      int middle = MIN(low + run, n), high = MIN(low + 2 * run, n), i = low, j = middle, k = low;
      while (i < middle && j < high) to[k++] = from[i] <= from[j] ? from[i++] : from[j++];
      while (i < middle) to[k++] = from[i++];
      while (j < high) to[k++] = from[j++];
      for (k = low; k < high; k++) from[k] = to[k];
    }
  }
}

void own_bins(long *counts, const unsigned *key, int n, int bins) {
  if (bins < 1) return;
#pragma omp parallel for
  for (int i = 0; i < n; i++) counts[key[i] % bins + omp_get_thread_num() * bins]++;
}

void tiles_of_a_cube(double *cube, int n, int tile) {
  if (tile < 1) return;
#pragma omp parallel for
  for (int top = 0; top < n; top += tile)
    for (int left = 0; left < n; left += tile)
      for (int i = top; i < MIN(top + tile, n); i++)
        for (int j = left; j < MIN(left + tile, n); j++)
          for (int k = 0; k < n; k++) cube[(i * n + j) * n + k] *= 2;
}
