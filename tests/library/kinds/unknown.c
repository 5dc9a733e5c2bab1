// Functions without a body, and the evaluator's shortcuts.
#include <setjmp.h>
#include <stddef.h>
#include <stdlib.h>
int table[1000], count;
extern __thread int slot;
struct inner { int *bin; };
struct outer { struct inner *inner; };
struct handlers { void (*done)(void); };
void deep(struct outer *), watch(int *), step(void), enter(void), leave(void), note(int), gather(void), fail(const char *);
void with(const struct handlers *);
double cost(int);

void two_pointers_away(void) {
#pragma omp parallel for // finding
  for (int i = 0; i < 1000; i++) {
    int bin = i;
    struct inner inner = {&bin}, copy = inner;
    struct outer outer = {&copy};
    deep(&outer);
    table[bin]++;
  }
}
void out_of_reach(void) {
#pragma omp parallel for
  for (int i = 0; i < 1000; i++) { int bin[1] = {i}, other = 0; watch(&other); table[bin[0]]++; }
}
void kept_pointer(void) {
#pragma omp parallel for // finding
  for (int i = 0; i < 1000; i++) { int bin; watch(&bin); bin = i; step(); table[bin]++; }
}
void own_copy_of_a_global(void) {
#pragma omp parallel for // finding
  for (int i = 0; i < 1000; i++) { slot = i; step(); table[slot]++; }
}
static void bump(void) { count++; }
void callback_in_a_constant(void) {
  static const struct handlers handlers = {bump};
#pragma omp parallel // unknown
  with(&handlers);
}
void may_be_a_lock(void) {
#pragma omp parallel // possible-race
  { enter(); count++; leave(); }
}
void one_call_is_no_lock(void) {
#pragma omp parallel for // race
  for (int i = 0; i < 1000; i++) { note(i); count++; }
}
void formulas_are_no_locks(double *out) {
#pragma omp parallel for // race
  for (int i = 0; i < 1000; i++) { out[i] = cost(i); count++; out[i] += cost(-i); }
}
void may_be_a_barrier(void) {
#pragma omp parallel // possible-race
  {
#pragma omp master
    count = 1;
    gather();
    note(count);
  }
}
void checked_stride(int stride) {
  if (stride < 1) fail("stride");
#pragma omp parallel for // possible-race
  for (int i = 0; i < 10; i++) table[i * stride] = i;
}
void unrelated_check(int level) {
  if (level > 3) fail("level");
#pragma omp parallel // race
  count++;
}
void ring_of_unsigned(void) {
#pragma omp parallel for // race
  for (unsigned i = 0; i < 100; i++) table[(i - 1) % 100]++;
}
void ring_of_a_power_of_two(void) {
#pragma omp parallel for
  for (unsigned i = 0; i < 64; i++) table[(i - 1) % 64]++;
}
void ring_of_any_length(size_t n) {
#pragma omp parallel for // finding
  for (size_t i = 0; i < n; i++) table[(i - 1) % n]++;
}
void ring_done_right(size_t n) {
#pragma omp parallel for
  for (size_t i = 0; i < n; i++) table[(i + n - 1) % n]++;
}
void narrow_overflow(void) {
#pragma omp parallel for // finding
  for (int i = 0; i < 200; i++) {
    unsigned char sum, part = i;
    if (__builtin_add_overflow(part, part, &sum)) count++;
  }
}
void below_zero_is_huge(void) {
#pragma omp parallel for // race
  for (unsigned i = 0; i < 100; i++) table[(i - 2) / 2 > 1000 ? 999 : i] = 0;
}
void complement(void) {
#pragma omp parallel for // race
  for (unsigned i = 0; i < 100; i++) if (~i >> 28 == 15) count++;
}
static void sum_below(int *total, int depth) {
  int part = 0;
  if (depth > 0) sum_below(&part, depth - 1);
  *total += part + 1;
}
void first_level_is_shared(void) {
#pragma omp parallel // race
  sum_below(&count, 3);
}
void every_level_is_private(void) {
#pragma omp parallel for
  for (int i = 0; i < 1000; i++) sum_below(&table[i], 3);
}
static void either(int *total, int depth) {
  int part = 0;
  if (depth == 0) ++*total;
  else { either(&part, depth - 1); either(total, depth - 1); }
}
void handed_on_as_well(void) {
#pragma omp parallel // race
  either(&count, 3);
}
static void path(const int *index, int depth) {
  int next = *index / 2;
  table[*index] = depth;
  if (depth > 0) path(&next, depth - 1);
}
void index_changes_on_the_way_down(void) {
#pragma omp parallel for // finding
  for (int i = 0; i < 1000; i++) { int start = i; path(&start, 3); }
}
void element_leads_to_its_array(void) {
#pragma omp parallel for // finding
  for (int i = 0; i < 1000; i++) { int pair[2] = {i, i}; watch(pair + 1); table[pair[0]]++; }
}
void returns_twice(void) {
#pragma omp parallel for // unknown
  for (int i = 0; i < 1000; i++) { jmp_buf place; if (!setjmp(place)) table[i]++; }
}
void widened_after_wrapping(void) {
#pragma omp parallel for // race
  for (unsigned i = 0; i < 10; i++) { long before = i - 2; if (before > 100) count++; }
}
