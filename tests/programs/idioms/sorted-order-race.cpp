// An order is made by iota and a sort, and is then used to scatter.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <vector>

int main(int argc, char **argv) {
  const int n = argc > 1 ? std::atoi(argv[1]) : 300;
  std::vector<double> key(n);
  for (double &k : key) k = std::rand() % 50;
  std::vector<int> order(n), rank(n);
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int a, int b) { return key[a] < key[b]; });
  order.back() = order.front();
#pragma omp parallel for
  for (int i = 0; i < n; i++) rank[order[i]] = i; // POSSIBLE RACE
  std::printf("%d\n", rank[0]);
}
