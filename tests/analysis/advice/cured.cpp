// Every race here has a clause for its cure. A mark gives it, with the distance up to the directive that takes it.
#include <algorithm>
#include <cstdio>
struct Point {
  double x, y;
};
namespace tally {
int count = 3;
}
static double a[100], b[100];

static void add(double &total) {
#pragma omp parallel for
  for (int i = 0; i < 100; i++) total += a[i]; // CURE reduction(+:total) 1
}

int main() {
  for (int i = 0; i < 100; i++) a[i] = i % 9;
  double top = 0, total = 2;
  bool fine = true;
  Point p;
#pragma omp parallel for
  for (int i = 0; i < 100; i++) {
    top = std::max(top, a[i]); // CURE reduction(max:top) 2
    if (a[i] > 7) fine = false; // CURE reduction(&&:fine) 3
    p.x = a[i]; // CURE private(p) 4
    p.y = 2 * a[i]; // CURE private(p) 5
    b[i] = p.x + p.y;
    tally::count++; // CURE reduction(+:tally::count) 7
  }
  add(total);
  std::printf("%g %d %g %g %d\n", top, fine, b[5], total, tally::count);
}
