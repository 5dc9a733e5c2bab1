// Each row is made by the first thread that needs it.
#include <omp.h>
omp_lock_t locks[8];
int made[8];
double rows[8][16], out[100];

void run(void) {
#pragma omp parallel for
  for (int i = 0; i < 100; i++) {
    int k = i % 8;
    omp_set_lock(&locks[k]);
    if (!made[k]) {
      for (int j = 0; j < 16; j++)
        rows[k][j] = j; // POSSIBLE RACE
      made[k] = 1;
    }
    omp_unset_lock(&locks[k]);
    out[i] = rows[7 - k][3]; // POSSIBLE RACE
  }
}
