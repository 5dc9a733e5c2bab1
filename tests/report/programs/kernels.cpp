// Each mark gives the verdict of the region on its line.
#include <loops.hpp>
double a[100], b[100], sum;

struct Scale {
  double factor;
  void operator()(int i) const { b[i] *= factor; }
};

struct Shift {
  void operator()(int i) const { a[i] = a[i + 1]; } // REGION race
};

struct Matrix {
  double cells[10][10];
  double &operator()(int i, int j) { return cells[i][j]; }
};

template <class Grid> void clear(Grid &grid) {
#pragma omp parallel for // REGION race-free
  for (int i = 0; i < 10; i++) grid(i, 0) = 0;
}

template <class Number> void add(Number amount) {
  loops::parallel_for(100, [=](int i) { a[i] += amount; }); // REGION race-free
}

int main() {
  loops::parallel_for(100, [](int i) { a[i] = i; }); // REGION race-free
  loops::parallel_for(100, // REGION race
                      [](int i) { sum += a[i]; });
  loops::parallel_for(100, Scale{2}); // REGION race-free
  loops::parallel_for(50, Shift{});
  loops::parallel_for(99, Shift{});
  loops::backwards(100, [](int i) { b[i] = a[i]; }); // REGION race-free
  loops::backwards(100, [](int i) { b[0] = a[i]; }); // REGION race
  Matrix matrix;
  clear(matrix);
  add(1.0);
}
