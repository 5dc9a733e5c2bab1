// Containers, smart pointers, lambdas, virtual calls and exceptions.
#include <list>
#include <map>
#include <memory>
#include <string>
#include <vector>
extern "C" {
void never(const void *, const void *), possible(const void *, const void *);
void rows_never_24(const void *), rows_possible(const void *);
}

struct Mesh {
  std::vector<double> x, y;
  explicit Mesh(int n) { x.resize(n); y.resize(n); }
};
struct Source { virtual double *get() = 0; virtual ~Source() {} };
struct Left : Source { double *p; double *get() override { return p; } };
struct Right : Source { double *unused, *p; double *get() override { return p; } };
template <class T> T *allocate(int n) { return new T[n]; }

int main(int n, char **) {
  Mesh one(n), two(n);
  never(&one.x[n], &one.y[n]);
  never(&one.x[n], &two.x[n]);
  std::vector<int> grown, copied, swapped(n), partner(n);
  grown.push_back(n);
  copied = grown;
  never(grown.data(), copied.data());
  possible(&*grown.begin(), &grown.back());
  swapped.swap(partner);
  possible(swapped.data(), partner.data());

  double *a = allocate<double>(n), *b = allocate<double>(n);
  never(a, b);
  std::vector<std::vector<double>> nested(n, std::vector<double>(n));
  rows_never_24(nested.data());
  std::vector<double *> repeated(n, a);
  rows_possible(repeated.data());
  possible(repeated[n], a);

  auto owner = std::make_unique<double[]>(n), rival = std::make_unique<double[]>(n);
  never(owner.get(), rival.get());
  auto shared = std::make_shared<double>(), again = shared;
  possible(shared.get(), again.get());
  never(shared.get(), std::make_shared<double>().get());
  auto pick = [&] { return b; };
  never(pick(), a);

  Left left;
  Right right;
  left.p = right.unused = a;
  right.p = b;
  Source *source = &right;
  possible(source->get(), b);
  never(source->get(), a);

  std::map<int, double *> byKey;
  byKey[1] = a;
  possible(byKey.begin()->second, a);
  never(byKey.begin()->second, b);
  std::list<double *> chain;
  chain.push_back(b);
  possible(chain.front(), b);
  std::string first(n, 'a'), second(n, 'b');
  first += second;
  never(&first[0], &second[0]);

  double *thrown = allocate<double>(n);
  try { throw thrown; } catch (double *caught) { possible(caught, thrown); }
}
