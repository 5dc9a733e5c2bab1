#include "tally.h"

static int total;

void tally_add(int amount) {
  total += amount;
}

int tally_total(void) {
  return total;
}
