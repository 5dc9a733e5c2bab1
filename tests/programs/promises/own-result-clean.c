// These calls use static memory only when they are given none.
#include <stdio.h>
#include <stdlib.h>

void run(void) {
#pragma omp parallel
  {
    char name[L_tmpnam], path[4096];
    tmpnam(name);
    char *resolved = realpath(".", path);
    if (resolved)
      resolved[0] = 0;
  }
}
