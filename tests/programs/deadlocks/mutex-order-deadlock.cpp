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
    std::lock_guard<std::mutex> first(i % 2 ? left : right);
    std::lock_guard<std::mutex> second(i % 2 ? right : left); // DEADLOCK
    std::lock_guard<std::recursive_mutex> guard(log_lock);
    moves++;
    note();
  }
}
