// No clause cures these races and keeps the result. A mark gives words that the help must hold.
#include <vector>
double a[100], b[100];

struct Meter {
  static int calls;
  double total = 0;
  void add() {
#pragma omp parallel for
    for (int i = 0; i < 100; i++) total += a[i]; // HELP '#pragma omp atomic'
  }
};

int Meter::calls;

void run(Meter &meter, std::vector<bool> &positive) {
  meter.add();
#pragma omp parallel
  Meter::calls++; // HELP '#pragma omp atomic'
  double t;
  auto square = [&](int i) {
    t = a[i]; // HELP give each thread its own
    return t * t;
  };
#pragma omp parallel for
  for (int i = 0; i < 100; i++) b[i] = square(i);
#pragma omp parallel for
  for (int i = 0; i < 100; i++) positive[i] = a[i] > 0; // HELP std::vector<char>
}
