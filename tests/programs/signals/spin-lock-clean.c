// A spin lock for each bin, made of an atomic exchange.
struct bin {
  int busy, count;
} bins[16];

void run(int n, const int *restrict key) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    struct bin *bin = &bins[key[i]];
    while (__atomic_exchange_n(&bin->busy, 1, __ATOMIC_ACQUIRE))
      ;
    bin->count++;
    __atomic_store_n(&bin->busy, 0, __ATOMIC_RELEASE);
  }
}
