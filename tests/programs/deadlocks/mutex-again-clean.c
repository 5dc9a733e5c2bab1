// A callee asks for the pthread mutex that its caller holds, which only a recursive one allows.
#define _GNU_SOURCE
#include <pthread.h>
pthread_mutex_t lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
int lines;

static void note(void) {
  pthread_mutex_lock(&lock);
  lines++;
  pthread_mutex_unlock(&lock);
}

void run(void) {
#pragma omp parallel
  {
    pthread_mutex_lock(&lock);
    note();
    pthread_mutex_unlock(&lock);
  }
}
