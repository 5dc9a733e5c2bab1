// The C++ library's ways to lock: once, two mutexes together, and as a reader.
#include <mutex>
#include <shared_mutex>
std::once_flag once;
std::mutex from_lock, to_lock;
std::shared_mutex rate_lock;
int fee, from, to, rate, out[100];

void run() {
#pragma omp parallel for
  for (int i = 0; i < 100; i++) {
    std::call_once(once, [] { fee = 2; });
    if (i % 2) {
      std::scoped_lock both(from_lock, to_lock);
      from -= fee, to += fee;
    } else {
      std::scoped_lock both(to_lock, from_lock);
      to -= fee, from += fee;
    }
    if (i % 10 == 0) {
      std::shared_lock<std::shared_mutex> writing(rate_lock);
      rate++; // RACE
    }
    std::shared_lock<std::shared_mutex> reading(rate_lock);
    out[i] = rate; // RACE
  }
}
