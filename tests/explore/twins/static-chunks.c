// Iterations of one chunk stay together. Chunks 0 and 6 only part in a team of four.
int a[64];
int main(void) {
#pragma omp parallel for schedule(static, 4)
  for (int i = 0; i < 48; i++) {
    a[i / 4] += i; // RACE
#ifdef FAULTY
    if (i == 25) a[0] = 0; // RACE
#endif
  }
}
