// With reproducible, two dynamic loops give a thread the same iterations.
double a[1000], b[1000];
void f(void) {
#pragma omp parallel
  {
#pragma omp for schedule(dynamic) order(reproducible : concurrent) nowait
    for (int i = 0; i < 1000; i++) a[i] = i;
#pragma omp for schedule(dynamic) order(reproducible : concurrent)
    for (int i = 0; i < 1000; i++) b[i] = a[i];
  }
}
