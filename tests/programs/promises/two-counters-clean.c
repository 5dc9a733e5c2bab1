// Each of two counters gives each number once, but both give the same numbers.
int even, odd, out[100];

void run(void) {
#pragma omp parallel for
  for (int i = 0; i < 100; i++)
    out[__sync_fetch_and_add(&even, 1)] = i;
}
