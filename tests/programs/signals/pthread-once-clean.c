// No thread returns from pthread_once before the initialiser is over.
#include <pthread.h>
static pthread_once_t once = PTHREAD_ONCE_INIT;
static int scale;
int out[100];

static void set_up(void) { scale = 3; }

void run(void) {
#pragma omp parallel for
  for (int i = 0; i < 100; i++) {
    pthread_once(&once, set_up);
    out[i] = scale * i;
  }
}
