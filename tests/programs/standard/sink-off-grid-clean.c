// In a loop that steps by 2, i - 1 is no iteration, so that sink is ignored.
int a[100];
void f(void) {
#pragma omp parallel for ordered(1)
  for (int i = 2; i < 100; i += 2) {
#pragma omp ordered depend(sink : i - 2)
    a[i] = a[i - 2] + 1;
#pragma omp ordered depend(source)
  }
}
