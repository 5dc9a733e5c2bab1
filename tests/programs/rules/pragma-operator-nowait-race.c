// The barrier that clang adds for lastprivate does not count, however the directive is written.
int a[100], b[100], x;
void f(void) {
#pragma omp parallel
  {
_Pragma("omp for lastprivate(x) nowait")
    for (int i = 0; i < 100; i++) { x = i; a[i] = x; } // RACE
#pragma omp single
    b[0] = a[99]; // RACE
  }
}
