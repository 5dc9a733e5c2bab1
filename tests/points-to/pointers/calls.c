// Function pointers, variable arguments, recursion, and functions that are not in the program.
#include <stdarg.h>
#include <stdlib.h>
void never(const void *, const void *), possible(const void *, const void *);
void assumed(const void *, const void *);
void *unseen(void *), *by_handle(long), subscribe(void (*)(double *));

static double *first(double *a, double *b) { return a; }
static double *second(double *a, double *b) { return b; }
static double *(*choices[])(double *, double *) = {first, second};
static void *(*allocator)(size_t) = malloc;

static double *last(int n, ...) {
  va_list list;
  va_start(list, n);
  double *found = 0;
  while (n--) found = va_arg(list, double *);
  va_end(list);
  return found;
}

static double *rotate(int n, double *a, double *b) { return n ? rotate(n - 1, b, a) : a; }
static double *remembered;
static void remember(double *p) { remembered = p; }
double *visible;

static void step(double **to, double **from) { **to = **from; }
static void in_place(double **to, double **from) { **to = **from; }

void unused(double *a, double *b) {
  assumed(a, b);
  remembered = a;
  possible(remembered, a);
}

int main(int n, char **argv) {
  double *a = malloc(n), *b = malloc(n), *c = malloc(n), *given = malloc(n);
  never(choices[0](a, b), b);
  possible(choices[n](a, b), b);
  never(allocator(n), allocator(n));
  possible(last(2, a, b), b);
  never(last(2, a, b), c);
  possible(rotate(n, a, b), b);

  double *also_a = a;
  step(&a, &b);
  step(&b, &a);
  in_place(&a, &b);
  in_place(&a, &also_a);

  double *holder = given, *back = unseen(&holder);
  possible(back, given);
  possible(holder, back);
  never(back, a);
  assumed(back, unseen(0));
  double *as_number = malloc(n);
  possible(by_handle((long)as_number), as_number);
  subscribe(remember);
  possible(remembered, given);
  assumed(visible, given);
}
