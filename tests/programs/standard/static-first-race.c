// A static loop gives the first iteration to the first thread.
int a[100];
void f(void) {
#pragma omp parallel
  {
#pragma omp master
    a[0] = 1; // RACE
#pragma omp for schedule(dynamic)
    for (int i = 0; i < 100; i++) a[i]++; // RACE
  }
}
