// Each thread has an object of its own that grows a two-level table in a hand-written vector, from a recursive method.
#include <cstddef>
#include <memory>
#include <new>
template <class T> struct Buf {
  T *first = nullptr, *last = nullptr, *cap = nullptr;
  Buf() = default;
  Buf(Buf &&o) : first(o.first), last(o.last), cap(o.cap) { o.first = o.last = o.cap = nullptr; } // RACE
  ~Buf() { for (T *p = first; p != last; p++) p->~T(); if (first) std::allocator<T>().deallocate(first, cap - first); }
  size_t size() const { return last - first; }
  T &operator[](size_t i) { return first[i]; }
  void grow(size_t n) {
    if (n <= size()) return;
    if (n > size_t(cap - first)) {
      T *old = first; size_t had = size(), room = cap - first;
      first = std::allocator<T>().allocate(2 * n); last = first + had; cap = first + 2 * n; // RACE
      for (size_t i = 0; i < had; i++) new (first + i) T(static_cast<T &&>(old[i])); // RACE
      if (old) std::allocator<T>().deallocate(old, room); // RACE
    }
    for (; last != first + n; last++) new (last) T(); // RACE
  }
};
struct Memo {
  Buf<Buf<long>> rows;
  long ways(int n, int k) {
    if (k == 0 || k == n) return 1;
    rows.grow(n + 1);
    rows[n].grow(n + 1);
    if (rows[n][k]) return rows[n][k];
    long r = ways(n - 1, k - 1) + ways(n - 1, k);
    return rows[n][k] = r; // RACE
  }
};
int main(int argc, char **) {
  long sum = 0;
  Memo memo;
#pragma omp parallel reduction(+ : sum)
  {

#pragma omp for nowait
    for (int k = 0; k <= 20 + argc; k++) sum += memo.ways(20 + argc, k);
  }
  return sum == 0;
}
