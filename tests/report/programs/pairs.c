// Several pairs of lines show the race on `residual`, and releases differ in which they pick.
void relax(int n, const int *start, const double *entries, const double *diagonal, double *restrict u) {
  double residual;
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    if (diagonal[i] != 0) {
      residual = 0;
      for (int k = start[i]; k < start[i + 1]; k++)
        residual -= entries[k];
      u[i] += residual;
    }
  }
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    if (diagonal[i] != 0) {
      residual = 0;
      for (int k = start[i]; k < start[i + 1]; k++)
        residual -= entries[k];
      u[i] += residual;
    }
  }
}
