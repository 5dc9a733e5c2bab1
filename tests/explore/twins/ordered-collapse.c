#include <assert.h>
int next;
int main(void) {
#pragma omp parallel for collapse(3) ordered schedule(dynamic, 2)
  for (int i = 0; i < 2; i++)
    for (int j = 0; j < 3; j++)
      for (int k = 0; k < 4; k++) {
        if (k == 1) continue;
#ifndef FAULTY
#pragma omp ordered
#endif
        next = next * 2 % 1000 + i + j + k; // RACE
      }
#ifndef FAULTY
  int expected = 0;
  for (int n = 0; n < 24; n++)
    if (n % 4 != 1) expected = expected * 2 % 1000 + n / 12 + n / 4 % 3 + n % 4;
  assert(next == expected);
#endif
}
