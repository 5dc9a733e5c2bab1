#include <assert.h>
int value;
int main(void) {
#pragma omp parallel
  {
    int copy;
#pragma omp single copyprivate(copy)
    copy = 7;
    assert(copy == 7);
#ifdef FAULTY
#pragma omp single nowait
#else
#pragma omp single
#endif
    value = copy; // RACE
#pragma omp single
    copy = value; // RACE
  }
}
