// A callee asks for the pthread mutex that its caller holds, which only a recursive one allows.
#define _GNU_SOURCE
#include <pthread.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int lines;

static void note(void) {
  pthread_mutex_lock(&lock); // DEADLOCK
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
