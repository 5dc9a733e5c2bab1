// The usual directive for a GPU. Clang also marks its loop over chunks as a simd loop.
void f(double *y, int n) {
#pragma omp target teams distribute parallel for simd
  for (int i = 0; i < n; i++)
    y[i] += 2.0;
}
