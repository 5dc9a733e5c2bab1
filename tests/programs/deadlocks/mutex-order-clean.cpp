// Two mutexes are taken in both orders. A recursive one may be taken again.
#include <mutex>
std::mutex left, right;
std::recursive_mutex log_lock;
int moves, lines;

static void note() {
  std::lock_guard<std::recursive_mutex> guard(log_lock);
  lines++;
}

void run() {
#pragma omp parallel for
  for (int i = 0; i < 100; i++) {
    std::lock_guard<std::mutex> first(left);
    std::lock_guard<std::mutex> second(right);
    std::lock_guard<std::recursive_mutex> guard(log_lock);
    moves++;
    note();
  }
}
