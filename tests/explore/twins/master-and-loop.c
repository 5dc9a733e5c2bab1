// Iteration 5 leaves the primary thread only in a larger team.
int a[60];
int main(void) {
#pragma omp parallel
  {
#pragma omp master
    a[5] = 1; // RACE
#ifndef FAULTY
#pragma omp barrier
#endif
#pragma omp for
    for (int i = 0; i < 60; i++) a[i]++; // RACE
  }
}
