// A pointer to a member of a second base class moves `this`.
extern "C" void possible(const void *, const void *);

struct Left { double *left; };
struct Right { double *right; void set(double *p) { right = p; } };
struct Both : Left, Right {};

int main(int n, char **) {
  Both both;
  double *a = new double[n];
  both.left = both.right = new double[n];
  void (Both::*method)(double *) = &Right::set;
  (both.*method)(a);
  possible(both.right, a);
}
