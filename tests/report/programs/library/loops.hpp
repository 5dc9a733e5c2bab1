// A library's loops, with a class between the call and the directive.
namespace loops {
template <class Kernel> struct Closure {
  const Kernel kernel;
  int count;
  static void step(const Kernel &kernel, int i) { kernel(i); }
  void execute() const {
#pragma omp parallel for
    for (int i = 0; i < count; i++) step(kernel, i);
  }
  static void launch(int count, const Kernel &kernel) { Closure{kernel, count}.execute(); }
};

template <class Kernel> void parallel_for(int count, const Kernel &kernel) { Closure<Kernel>::launch(count, kernel); }

template <class Kernel> void backwards(int count, const Kernel &kernel) {
  parallel_for(count, [&](int i) { kernel(count - 1 - i); });
}
}
