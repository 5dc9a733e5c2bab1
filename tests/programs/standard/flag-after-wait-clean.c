// An atomic access flushes its own variable, so the waiting thread may then read the flag as it likes.
#include <omp.h>
int flag, got;
int main(void) {
#pragma omp parallel num_threads(2)
  if (omp_get_thread_num() == 0) {
#pragma omp atomic write
    flag = 1;
  } else {

    for (int seen = 0; !seen;) {
#pragma omp atomic read
      seen = flag;
    }
    got = flag;
  }
}
