// The first thread to take the lock fills the table. All read it afterwards with no lock.
int ready, table[64], out[100];

void run(void) {
#pragma omp parallel for
  for (int i = 0; i < 100; i++) {
#pragma omp critical
    if (!ready) {
      for (int k = 0; k < 64; k++)
        table[k] = k * k; // POSSIBLE RACE
      ready = i % 2;
    }
    out[i] = table[i % 64]; // POSSIBLE RACE
  }
}
