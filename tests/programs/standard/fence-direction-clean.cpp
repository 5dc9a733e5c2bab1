// The fences of C++ have directions too.
#include <atomic>
#include <omp.h>
int data, got;
std::atomic<int> flag;
int main() {
#pragma omp parallel num_threads(2)
  if (omp_get_thread_num() == 0) {
    data = 1;
    std::atomic_thread_fence(std::memory_order_release);
    flag.store(1, std::memory_order_relaxed);
  } else {
    while (!flag.load(std::memory_order_relaxed)) {}
    std::atomic_thread_fence(std::memory_order_acquire);
    got = data;
  }
}
