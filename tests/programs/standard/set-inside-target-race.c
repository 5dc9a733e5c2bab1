// What a target region sets stays on its device.
#include <omp.h>
int x;
int main(void) {
#pragma omp target
  omp_set_num_threads(1);
#pragma omp parallel
  x++; // RACE
}
