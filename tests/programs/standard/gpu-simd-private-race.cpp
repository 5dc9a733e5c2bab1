// An if clause makes two versions of the loop, and both are divided among the teams.
void f(double *a, int n) {
  double t;
#pragma omp target teams distribute parallel for simd collapse(2) if(n > 9) map(t)
  for (long i = 0; i < n; i++)
    for (int j = 0; j < n; j++) { t = i; a[i * n + j] = t; } // RACE
}
