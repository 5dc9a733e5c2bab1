// One flat buffer holds a histogram for each thread: slot = bin + tid * bins, with the bin read from data.
#include <cstddef>
#include <map>
#include <omp.h>
#include <vector>
std::vector<double> histogram(const int *bin, const float *weight, int n, int bins) {
  int threads = omp_get_max_threads();
  std::vector<double> part(bins * threads, 0.0);
#pragma omp parallel for num_threads(threads)
  for (int i = 0; i < n; i++) {
    const int tid = omp_get_thread_num();
    size_t slot = static_cast<size_t>(bin[i] + tid);
    part[slot] += weight[i]; // POSSIBLE RACE
  }
  return part;
}
int main(int, char **argv) {
  std::map<char, int> id; // dense ids, in order of first appearance
  std::vector<int> bin;
  for (char *c = argv[0]; *c; c++) {
    if (!id.count(*c)) { int next = id.size(); id[*c] = next; }
    bin.push_back(id[*c]);
  }
  std::vector<float> weight(bin.size(), 1);
  return histogram(bin.data(), weight.data(), bin.size(), id.size()).empty();
}
