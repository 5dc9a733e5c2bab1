// What a container or a pointer to a member does stays out of the other fields of the object.
#include <list>
#include <map>
#include <unordered_map>
#include <vector>
extern "C" {
void never(const void *, const void *), possible(const void *, const void *);
void changes(void (*)(struct Model &), const void *), keeps(void (*)(struct Model &), const void *);
}

struct Model {
  std::map<long, double *> ordered;
  double *first;
  std::list<std::pair<long, double *>> chain;
  double *second;
  std::unordered_map<long, double *> hashed;
  std::vector<double> grown, fixed;
  double *third, *fourth;
  void (Model::*method)(double *);
  void set(double *p) { third = p; }
};

static void grow(Model &model) { model.grown.push_back(1); }

int main(int n, char **) {
  Model model;
  double *a = new double[n], *b = new double[n], *c = new double[n];
  model.first = model.second = model.fourth = a;
  model.ordered[n] = b;
  model.chain.emplace_back(n, b);
  model.hashed[n] = b;
  possible(model.ordered.begin()->second, b);
  never(model.ordered.begin()->second, a);
  possible(model.chain.back().second, b);
  never(model.chain.back().second, a);
  possible(model.hashed.find(n)->second, b);
  never(model.hashed.find(n)->second, a);
  never(model.first, b);

  model.method = &Model::set;
  (model.*model.method)(c);
  possible(model.third, c);
  never(model.fourth, c);

  model.fixed.resize(n);
  grow(model);
  changes(grow, &model.grown);
  changes(grow, model.grown.data());
  keeps(grow, &model.fixed);
  keeps(grow, model.fixed.data());
}
