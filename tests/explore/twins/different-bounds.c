#include <omp.h>
int main(void) {
#pragma omp parallel
  {
    int n = 9;
#ifdef FAULTY
    n += omp_get_thread_num();
#endif
#pragma omp for // MISMATCH
    for (int i = 0; i < n; i++) {}
  }
}
