// A critical section only excludes the threads of one team.
#include <assert.h>
int main(void) {
  int count = 0;
#pragma omp target teams distribute parallel for map(tofrom : count)
  for (int i = 0; i < 6; i++) {
#ifdef FAULTY
#pragma omp critical
#else
#pragma omp atomic
#endif
    count++; // RACE
  }
  assert(count == 6);
}
