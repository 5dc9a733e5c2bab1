// A release on another variable is no flush for the flag.
#include <omp.h>
int data, flag, other, got;
int main(void) {
#pragma omp parallel num_threads(2)
  if (omp_get_thread_num() == 0) {
    data = 1; // POSSIBLE RACE
#pragma omp atomic write release
    other = 1;
#pragma omp atomic write relaxed
    flag = 1;
  } else {
    for (int seen = 0; !seen;) {
#pragma omp atomic read acquire
      seen = flag;
    }
    got = data; // POSSIBLE RACE
  }
}
