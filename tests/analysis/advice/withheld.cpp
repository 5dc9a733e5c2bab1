// Advice whose premise does not hold. A NOT mark gives words that no help on its line may have.
#include <complex>
#include <valarray>
#include <vector>
double rows[100][100];

static void shift(double *to, const double *from) {
  for (int k = 0; k < 100; k++) to[k] = from[k]; // NOT can be the parallel one
}

void helper() {
#pragma omp parallel for
  for (int i = 1; i < 100; i++) shift(rows[i], rows[i - 1]);
}

void library(std::complex<double> &sum, std::valarray<int> &counts, std::vector<char> &flags) {
#pragma omp parallel for
  for (int i = 0; i < 100; i++) {
    sum += rows[0][i]; // NOT omp atomic
    counts += 1; // NOT omp atomic|can be the parallel one
    flags[i / 2] = 1; // NOT packs
  }
}

void output(double &result) {
#pragma omp parallel for
  for (int i = 0; i < 100; i++) {
    result = rows[0][i]; // NOT 'private|its own
    rows[1][i] = result;
  }
}
