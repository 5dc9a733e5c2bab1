// Fields stay apart, and a pointer is followed through every way of moving it.
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
void never(const void *, const void *), possible(const void *, const void *);

struct pair { double *left, *right; };
struct mixed { double *before; double *inner[3]; double *after; };
struct node { struct node *next; double *data; };
struct __attribute__((packed)) tight { short tag; double *left, *right; };
union word { long bits; double *pointer; };
double table[8], other[8];
struct pair initial = {table, other};

struct pair flipped(struct pair p) { return (struct pair){p.right, p.left}; }
void copy_bytes(char *to, const char *from, int n) { while (n--) *to++ = *from++; }
void keep(uintptr_t *slot, uintptr_t bits) { *slot = bits; }
int compare(const void *l, const void *r) { return l < r; }

int main(int n, char **argv) {
  double *a = malloc(n), *b = malloc(n), *c = malloc(n);
  struct pair p = {a, b}, q = p, r = flipped(p);
  possible(q.left, a);
  never(q.left, b);
  possible(r.left, b);
  never(r.left, a);
  possible(initial.right, other);
  never(initial.right, table);

  struct pair *many = malloc(n * sizeof *many), *moved = malloc(n * sizeof *many);
  for (struct pair *each = many; each < many + n; each++) *each = p;
  memmove(moved, many, n * sizeof *many);
  possible(moved[5].right, b);
  never(moved[n].right, a);

  struct tight *packed = malloc(n * sizeof *packed);
  packed[n].left = a;
  packed[n].right = b;
  struct tight unpacked = packed[n / 2];
  never(packed[n / 2].left, b);
  possible(unpacked.right, b);
  never(unpacked.right, a);

  struct mixed m = {a, {0}, b};
  m.inner[n] = c;
  possible(m.inner[2], c);
  never(m.before, c);
  never(m.after, c);

  double *now = a, *next = b;
  for (int i = 0; i < n; i++) { double *t = now; now = next; next = t; }
  possible(now, next);
  never(now, c);

  struct node tail = {0, c}, head = {&tail, a}, *last = &head;
  while (last->next) last = last->next;
  possible(last->data, c);
  never(last->data, b);
  possible(((struct node *)((char *)&tail.data - 8))->data, c);

  struct pair bytewise;
  copy_bytes((char *)&bytewise, (char *)&p, sizeof p);
  possible(bytewise.right, b);
  union word one = {.pointer = c}, two;
  two.bits = one.bits;
  possible(two.pointer, c);
  uintptr_t bits;
  keep(&bits, (uintptr_t)b);
  possible((double *)bits, b);
  double *slot = 0;
  __atomic_store_n(&slot, a, __ATOMIC_SEQ_CST);
  possible(__atomic_exchange_n(&slot, c, __ATOMIC_SEQ_CST), a);
  possible(slot, c);
  double *sorted[2] = {a, b};
  qsort(sorted, 2, sizeof *sorted, compare);
  possible(sorted[0], b);
}
