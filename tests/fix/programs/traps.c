// In each region some clause would remove the race and change the result. Whatever is edited must keep the output.
#include <stdio.h>

#define N 4000
static long a[N], b[N];
static long global;

static void prefix_sum(void) {
  long running = 0;
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    running += a[i];
    b[i] += running;
  }
}

static void carried(void) {
  long previous = 3;
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    b[i] += previous;
    previous = a[i];
  }
}

static void sometimes_set(void) {
  long level = 1;
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    if (a[i] == 900) level = i;
    b[i] += level;
  }
}

static long last_match(void) {
  long found = -1;
#pragma omp parallel for
  for (int i = 0; i < N; i++)
    if (a[i] % 100 == 7) found = i;
  return found;
}

static long two_operators(void) {
  long value = 1;
#pragma omp parallel for
  for (int i = 0; i < 40; i++) {
    if (i % 4 == 0) value *= 2;
    else value += a[i];
  }
  return value;
}

static long alternating(void) {
  long value = 0;
#pragma omp parallel for
  for (int i = 0; i < N; i++) value = a[i] - value;
  return value;
}

static long truncating(void) {
  long value = 100;
#pragma omp parallel for
  for (int i = 0; i < N; i++) value += a[i] % 2 ? -0.5 : 1.5;
  return value;
}

static void read_by_the_caller(void) {
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    global = a[i] + 1;
    b[i] += global;
  }
}

static long read_through_a_pointer(void) {
  long t = 0, *alias = &t;
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    t = a[i] + 2;
    b[i] += t;
  }
  return *alias;
}

static long read_in_the_next_round(void) {
  long t = 0, total = 0;
  for (int round = 0; round < 3; round++) {
    total += t;
#pragma omp parallel for
    for (int i = 0; i < N; i++) {
      t = a[i] + round;
      b[i] += t;
    }
  }
  return total;
}

static long hash(void) {
  unsigned long value = 0;
  for (int i = 0; i < N; i++) value = value * 31 + b[i];
  return value >> 1;
}

int main(void) {
  for (int i = 0; i < N; i++) a[i] = i * 7 % 4001;
  prefix_sum();
  carried();
  sometimes_set();
  printf("%ld\n", hash());
  printf("%ld\n", last_match());
  printf("%ld\n", two_operators());
  printf("%ld\n", alternating());
  printf("%ld\n", truncating());
  read_by_the_caller();
  printf("%ld\n", global);
  printf("%ld\n", read_through_a_pointer());
  printf("%ld\n", read_in_the_next_round());
  printf("%ld\n", hash());
  return 0;
}
