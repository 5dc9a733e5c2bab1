// What a target region sets stays on its device.
#include <omp.h>
int x;
int main(void) {

  omp_set_num_threads(1);
#pragma omp parallel
  x++;
}
