// A std::function member is either given by the caller or defaults to a lambda, and the loop calls it with a scalar.
// Library style: main makes the object, and the method is left for outside callers.
#include <functional>
int seen;
class Counter {
  friend Counter *make(int); // the only source of objects, so every callable is in this file
  std::function<bool(float)> positive;
  explicit Counter(std::function<bool(float)> f = nullptr) {
    positive = f;
    if (positive == nullptr)
      positive = [](float v) { seen++; return v > 0; }; // POSSIBLE RACE
  }
public:
  virtual int count(const float *label, int n) const {
    int total = 0;
#pragma omp parallel for reduction(+ : total)
    for (int i = 0; i < n; i++) total += positive(label[i]);
    return total;
  }
  virtual ~Counter() {}
};
Counter *make(int k) { return k ? new Counter([k](float v) { return (int)v == k; }) : new Counter(); }
int main(int argc, char **) {
  delete make(argc - 1);
}
