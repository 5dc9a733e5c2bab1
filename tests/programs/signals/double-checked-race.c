// Double-checked locking needs the flag to be set after the data.
#include <stdatomic.h>
atomic_int ready;
int value, out[100];

void run(void) {
#pragma omp parallel for
  for (int i = 0; i < 100; i++) {
    if (!atomic_load_explicit(&ready, memory_order_acquire)) {
#pragma omp critical
      if (!atomic_load_explicit(&ready, memory_order_relaxed)) {
        atomic_store_explicit(&ready, 1, memory_order_release);
        value = 42; // POSSIBLE RACE
      }
    }
    out[i] = value; // POSSIBLE RACE
  }
}
