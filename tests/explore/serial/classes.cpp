#include <algorithm>
#include <functional>
#include <iostream>
#include <list>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <vector>

struct Named {
  virtual ~Named() { std::cout << "gone\n"; }
  virtual std::string name() const = 0;
};
struct Sized {
  virtual ~Sized() = default;
  int size = 4;
};
struct Square : Sized, Named {
  std::string name() const override { return std::string("a square with sides of ") + std::to_string(size); }
};
struct Failure : std::runtime_error {
  using runtime_error::runtime_error;
};

static std::vector<int> early{3, 1, 2};

static void fail(int kind) {
  auto guard = std::make_shared<Square>();
  if (kind == 0) throw 7;
  if (kind == 1) throw Square();
  throw Failure("failed");
}

int main() {
  std::unique_ptr<Named> shape = std::make_unique<Square>();
  std::cout << shape->name() << ' ' << dynamic_cast<Sized *>(shape.get())->size << ' ' << 0.125 << std::endl;
  for (int kind = 0; kind < 3; kind++) {
    try {
      try {
        fail(kind);
      } catch (...) {
        throw;
      }
    } catch (int code) {
      std::cout << code << "\n";
    } catch (const Named &named) {
      std::cout << named.name() << "\n";
    } catch (const std::exception &error) {
      std::cout << error.what() << "\n";
    }
  }

  std::map<int, int> ordered;
  std::unordered_map<std::string, int> hashed;
  for (int i = 0; i < 400; i++) {
    ordered[i * 37 % 101] += i;
    if (i % 3 == 0) ordered.erase(i * 11 % 101);
    hashed[std::to_string(i % 60)]++;
  }
  unsigned digest = 0;
  for (auto [key, value] : ordered) digest = digest * 31 + key + value;
  for (auto entry = ordered.rbegin(); entry != ordered.rend(); ++entry) digest = digest * 31 + entry->first;
  std::function<bool(int, int)> greater = [](int left, int right) { return left > right; };
  std::sort(early.begin(), early.end(), greater);
  std::list<int> chain(early.begin(), early.end());
  chain.pop_front();
  std::cout << digest << ' ' << hashed.size() << ' ' << hashed["7"] << ' ' << chain.front() << '\n';
}
