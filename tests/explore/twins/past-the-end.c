#include <stdlib.h>
int main(void) {
  int n = 10, *a = malloc(n * sizeof(int));
#ifdef FAULTY
  n++;
#endif
#pragma omp parallel for
  for (int i = 0; i < n; i++) a[i] = i; // OUT-OF-BOUNDS
  free(a);
}
