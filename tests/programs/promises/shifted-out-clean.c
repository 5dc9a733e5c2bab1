// Shifts in several steps push the counter's high bits out of an unsigned number.
void run(char *marks) {
#pragma omp parallel for
  for (unsigned i = 0; i < 1000; i++) {
    unsigned key = i << 8;
    marks[key << 2] = 1;
  }
}
