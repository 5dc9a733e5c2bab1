// A private object is constructed for each thread, and the original is destroyed without being used.
struct Buffer {
  double *data = nullptr;
  ~Buffer() { delete[] data; }
};

void scratch(double *out, int n) {
  Buffer buffer;
#pragma omp parallel for private(buffer)
  for (int i = 0; i < n; i++) {
    if (!buffer.data) buffer.data = new double[1];
    buffer.data[0] = i;
    out[i] = buffer.data[0];
  }
}

double two_loops(double *out, int n) {
  double t = 0;
#pragma omp parallel for private(t)
  for (int i = 0; i < n; i++) out[i] = t = i;
#pragma omp parallel for private(t)
  for (int i = 0; i < n; i++) out[i] += t = 2 * i;
  return t; // FINDS 't' is read after
}
