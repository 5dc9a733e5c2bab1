// The barrier that compilers put before a loop with firstprivate and lastprivate is not one that OpenMP promises.
int a[100], last;

void run(void) {
#pragma omp parallel
  {
#pragma omp for nowait
    for (int i = 0; i < 100; i++)
      a[i] = i; // RACE
#pragma omp for firstprivate(last) lastprivate(last)
    for (int i = 0; i < 100; i++)
      last += a[99 - i]; // RACE
  }
}
