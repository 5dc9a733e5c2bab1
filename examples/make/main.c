#include <stdio.h>
#include "tally.h"

static int is_prime(int n) {
  for (int divisor = 2; divisor * divisor <= n; divisor++)
    if (n % divisor == 0)
      return 0;
  return 1;
}

int main(void) {
#pragma omp parallel for
  for (int n = 2; n < 100000; n++)
    tally_add(is_prime(n));
  printf("%d primes\n", tally_total());
  return 0;
}
