// Inside a final task, the children run at once.
#include <omp.h>
int x;
void f(int depth) {
#pragma omp parallel
#pragma omp single
#pragma omp task final(depth > 3)
  if (!omp_in_final()) {
#pragma omp task
    x++; // RACE
    x++; // RACE
  }
}
