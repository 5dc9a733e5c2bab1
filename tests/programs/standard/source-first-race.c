// A source may come before the sink. It then orders only what precedes it, and only for the next iteration.
int a[100], b[100];
void f(void) {
#pragma omp parallel for ordered(1)
  for (int i = 2; i < 100; i++) {
    a[i] = i; // RACE
#pragma omp ordered depend(source)
#pragma omp ordered depend(sink : i - 1)
    b[i] = a[i - 2]; // RACE
  }
}
