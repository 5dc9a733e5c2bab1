// Each mark gives the variable of the finding on its line, and words of its witness or condition.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <vector>

// Another unit constructs it, so this one has no debug info for its members.
struct Picture {
  Picture();
  virtual ~Picture();
  virtual void step();
  void halve(int n);
  void advance(int n);
  int pad, calls;
  struct { int width; float *pixels; } image;
};

void Picture::halve(int n) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) image.pixels[i / 2] = i; // NAME image.pixels
}

void Picture::advance(int n) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    step();
    calls++; // NAME calls: the call of 'step' on line 27
  }
}

struct Mesh {
  std::vector<double> xs;
  std::vector<bool> done;
  double &x(int i) { return xs[i]; }
};
static int &counter() { static int count; return count; }
static void bump(double &value) { value += 1; } // NAME out
namespace library { extern int errors; }

void accessors(Mesh &mesh, int n, double *out, int mode) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    mesh.x(0) = i; // NAME mesh.xs
    counter()++; // NAME count
    bump(out[i / 2]);
    if (mode == 3) library::errors++; // NAME errors: , with mode=3
    mesh.done[i] = true; // NAME mesh.done
  }
}

void subscripts(int n, int width, const int *index, double *out) {
#pragma omp parallel for
  for (int top = 0; top < n; top++) {
    int row = top;
    for (row = 0; row < width; row++) {
      int at = index[row + top] * 2;
      out[at + row] = 1; // NAME out: 'out[at + row]' on line 58 must differ|where at = index[row + top] * 2
    }
  }
}

void copies(int n, int width, const int *start, const double *in, double *out) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) std::copy(in, in + width, out + start[i] * i); // NAME out
}

void inputs(int n, int width, int stride, double *out) {
#pragma omp parallel for
  for (int y = 0; y < n; y++)
    for (int x = 0; x < width; x++) out[y * stride + x] = 0; // NAME out: width <= stride
}

int search(int n, const int *keys, int wanted) {
  int found = -1;
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    if (keys[i] != wanted) continue;
    found = i; // NAME found: 'keys[i] == wanted' on line 78 holds in at most one iteration
  }
  return found;
}

struct Node { int value; Node *next; };

void walk(Node *head, int steps) {
#pragma omp parallel
#pragma omp single
  for (Node *node = head; steps-- > 0; node = node->next) {
#pragma omp task firstprivate(node)
    node->value *= 2; // NAME node->value
  }
}

void clauses(int n, int *a, int *b) {
  int last = 0, sum = 0;
#pragma omp parallel
  {
#pragma omp for lastprivate(last) nowait // NAME last: copy-out for 'lastprivate'
    for (int i = 0; i < n; i++) last = a[i];
    printf("%d\n", last);
#pragma omp for reduction(+ : sum) nowait // NAME sum: combines the copies
    for (int i = 0; i < n; i++) sum += b[i];
    printf("%d\n", sum);
  }
}
