// realloc may leave the block where it was.
#include <stdlib.h>
int stayed;

void run(void) {
#pragma omp parallel
  {
    char *old = malloc(64), *grown = realloc(old, 72);
    if (grown == old)
      stayed++; // RACE
    free(grown);
  }
}
