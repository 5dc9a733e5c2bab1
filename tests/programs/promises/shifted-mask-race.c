// The loop ends when its mask has been shifted out, so the code after it does run.
int empty;

void run(int n, const unsigned *restrict words) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    unsigned mask = 1;
    while (mask != 0 && !(words[i] & mask))
      mask <<= 1;
    if (mask == 0)
      empty++; // POSSIBLE RACE
  }
}
