float a[64], b[64];
int main(void) {
#ifdef FAULTY
  int distance = 3;
#else
  int distance = 4;
#endif
#pragma omp simd safelen(4)
  for (int i = distance; i < 64; i++) {
    float pair[2] = {b[i], 1};
    a[i] = a[i - distance] + pair[i % 2]; // RACE
  }
}
