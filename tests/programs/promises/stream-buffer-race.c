// The stream writes the buffer that setvbuf gave it.
#include <stdio.h>
static char buffer[4096], other[4096];
FILE *log_file;
int first;

void open_log(void) { setvbuf(log_file, buffer, _IOFBF, sizeof buffer); }

void run(void) {
#pragma omp parallel
  {
    fputs("a line", log_file); // POSSIBLE RACE
#pragma omp single
    first = buffer[0];
  }
}
