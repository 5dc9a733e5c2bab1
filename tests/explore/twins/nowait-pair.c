int a[60], b[60];
int main(void) {
#pragma omp parallel
  {
#pragma omp for schedule(static) nowait
    for (int i = 0; i < 60; i++) a[i] = i; // RACE
#pragma omp for schedule(static)
    for (int i = 0; i < 60; i++) {
#ifdef FAULTY
      b[i] = a[i == 3 ? 4 : i]; // RACE
#else
      b[i] = a[i];
#endif
    }
  }
}
