#include <assert.h>
int x, y, z;
int main(void) {
#pragma omp parallel
#pragma omp single
  {
#pragma omp task depend(out : x)
    x = 1;
#pragma omp task depend(in : x) depend(mutexinoutset : y)
    y += x; // RACE
#pragma omp task depend(in : x) depend(mutexinoutset : y) untied
    {
      y += x; // RACE
#pragma omp taskyield
    }
#ifdef FAULTY
#pragma omp task depend(in : x)
#else
#pragma omp task depend(in : y)
#endif
    z = y; // RACE
  }
  assert(y == 2);
}
