// The deepest call of a recursion releases the lock that the first caller took.
#include <omp.h>
omp_lock_t lock;
int count;

static void descend(int depth) {
  if (depth > 0) {
    descend(depth - 1);
    count++;
  }
}

void run(int depth) {
#pragma omp parallel
  {
    omp_set_lock(&lock);
    descend(depth);
    omp_unset_lock(&lock);
  }
}
