// Without a main, what callers pass is assumed to be distinct, but what the library does itself still counts.
#include <stdlib.h>
#include <string.h>
void never(const void *, const void *), possible(const void *, const void *);
void assumed(const void *, const void *), rows_assumed(void *), rows_possible(void *), written(void *);

struct matrix { double *values, *diagonal; struct matrix *next; };
double visible[4];
static double hidden[4];

void separate(double *a, double *b, struct matrix *m, double **rows, int i) {
  assumed(a, b);
  assumed(m->values, m->diagonal);
  assumed(m->values, a);
  assumed(a, visible);
  never(a, hidden);
  never(a, malloc(i));
  possible(rows[0], rows[i]);
  rows_assumed(rows);
  struct matrix copy = *m;
  possible(copy.values, m->values);
  struct matrix *each = m;
  while (each->next) each = each->next;
  possible(each->values, m->next->next->values);
  written(visible);
}

void aliases(struct matrix *m, double **rows) {
  m->diagonal = m->values;
  possible(m->values, m->diagonal);
  rows[1] = rows[0];
  rows_possible(rows);
}

void kernel(double *a, double *b) { possible(a, b); }
void in_place(double *a) { kernel(a, a); }
