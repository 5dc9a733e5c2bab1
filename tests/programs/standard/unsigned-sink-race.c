// In a loop that steps by 2, the sink i - 1 names no iteration.
int a[100];

void run(void) {
#pragma omp parallel for ordered(1)
  for (unsigned i = 2; i < 100; i += 2) {
#pragma omp ordered depend(sink : i - 1)
    a[i] = a[i - 2] + 1; // RACE
#pragma omp ordered depend(source)
  }
}
