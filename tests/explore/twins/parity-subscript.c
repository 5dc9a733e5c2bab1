// Iterations 1 and 2 both write a[2], and no team of two or three gives them to different threads.
int main(void) {
  int a[24];
#pragma omp parallel for
  for (int i = 0; i < 12; i++) {
#ifdef FAULTY
    a[i + i % 2] = i; // RACE
#else
    a[2 * i + i % 2] = i;
#endif
  }
  return a[0];
}
