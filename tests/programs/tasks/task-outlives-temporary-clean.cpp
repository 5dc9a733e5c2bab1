// A task shares a temporary, which ends with the statement that made it.
struct Point {
  int x;
};
int out;

static void show(const Point &point) {
#pragma omp task shared(point)
  out = point.x;
#pragma omp taskwait
}

void run() {
#pragma omp parallel
#pragma omp single
  {
    show(Point{1});
#pragma omp taskwait
  }
}
