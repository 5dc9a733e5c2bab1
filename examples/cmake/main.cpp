#include <cstdio>
#include "field.hpp"

int main() {
  static double before[cells], after[cells];
  before[cells / 2] = 300;
  std::printf("%g\n", diffuse(before, after));
}
