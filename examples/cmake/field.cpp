#include "field.hpp"

double diffuse(const double *from, double *to) {
#pragma omp parallel for
  for (int i = 1; i < cells - 1; i++)
    to[i] = (from[i - 1] + from[i] + from[i + 1]) / 3;

  double heat = 0;
#pragma omp parallel for // lacks reduction(+ : heat)
  for (int i = 0; i < cells; i++)
    heat += to[i];
  return heat;
}
