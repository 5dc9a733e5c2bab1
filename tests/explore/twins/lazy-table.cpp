#include <atomic>
#include <mutex>
#include <vector>
std::mutex mutex;
std::once_flag once;
std::atomic<bool> ready;
std::vector<int> table;
#ifdef FAULTY
constexpr auto order = std::memory_order_relaxed;
#else
constexpr auto order = std::memory_order_acquire;
#endif
static int lookUp(int index) {
  static int scale = index * 0 + 2;
  std::call_once(once, [] { scale++; });
  if (!ready.load(order)) {
    std::lock_guard<std::mutex> hold(mutex);
    if (table.empty()) table.assign(8, 1); // RACE
    ready.store(true, std::memory_order_release);
  }
  return scale * table[index % 8]; // RACE
}
int main() {
  std::vector<int> out(6);
#pragma omp parallel for
  for (int i = 0; i < 6; i++) out[i] = lookUp(i);
}
