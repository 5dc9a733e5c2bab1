// printf uses stdout without naming it.
#include <stdio.h>

void run(void) {
#pragma omp parallel
  {
    printf("done\n"); // RACE

#pragma omp single
    fclose(stdout); // RACE
  }
}
