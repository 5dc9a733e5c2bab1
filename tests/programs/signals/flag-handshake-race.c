// Two threads take turns by flags that they set and await under a critical.
#include <omp.h>
static int full, empty, item, sum;

static void post(int *flag) {
#pragma omp critical
  *flag = 1;
}

static void await(int *flag) {
  for (int seen = 0; !seen;) {
#pragma omp critical
    if (*flag) *flag = 0, seen = 1;
  }
}

int main(void) {
#pragma omp parallel num_threads(2)
  for (int i = 0; i < 1000; i++) {
    if (omp_get_thread_num() == 0) {
      item = i; // POSSIBLE RACE
      post(&full);
      await(&empty);
    } else {
      await(&full);
      post(&empty);
      sum += item; // POSSIBLE RACE
    }
  }
}
