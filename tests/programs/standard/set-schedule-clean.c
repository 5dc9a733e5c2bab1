// schedule(runtime) is what omp_set_schedule has said.
#include <omp.h>
int a[100], b[100];
void f(void) {
  omp_set_schedule(omp_sched_static, 4);
#pragma omp parallel
  {
#pragma omp for schedule(runtime) nowait
    for (int i = 0; i < 100; i++) a[i] = i;
#pragma omp for schedule(runtime)
    for (int i = 0; i < 100; i++) b[i] = a[i];
  }
}
