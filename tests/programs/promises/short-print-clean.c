// The size that snprintf is given is a limit, and not what it writes.
#include <stdio.h>
char text[100];

void run(void) {
#pragma omp parallel for
  for (int i = 0; i < 9; i++)
    snprintf(text + 4 * i, 100 - 4 * i, "%c", 'a' + i);
}
