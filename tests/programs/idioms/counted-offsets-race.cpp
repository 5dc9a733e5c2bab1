// Threads count their items, one of them sums the counts into offsets, and each copies to its own part.
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

int main(int argc, char **argv) {
  const int n = argc > 1 ? std::atoi(argv[1]) : 500;
  std::vector<int> offset(omp_get_max_threads() + 1, 0), all(n);
#pragma omp parallel
  {
    const int me = omp_get_thread_num();
    std::vector<int> mine;
#pragma omp for
    for (int i = 0; i < n; i++)
      if (i % 3) mine.push_back(i);
    offset[me + 1] = mine.size();
#pragma omp barrier
#pragma omp single
    for (int t = 0; t < omp_get_num_threads(); t++) offset[t + 1] |= offset[t];
    for (std::size_t k = 0; k < mine.size(); k++) all[offset[me] + k] = mine[k]; // POSSIBLE RACE
  }
  std::printf("%d\n", all[0]);
}
