// One thread gets the last iteration. Clang adds a barrier, which nowait on a later line takes away.
int a[100], b, x;
void f(void) {
#pragma omp parallel
  {
#pragma omp for lastprivate(x) schedule(dynamic) \
    nowait
    for (int i = 0; i < 100; i++) a[i] = x = i; // RACE
#pragma omp single
    b = a[99]; // RACE
  }
}
