// Readers share a lock, so it does not guard what they write.
#include <pthread.h>
pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
int entry, hits, out[100];

void run(void) {
#pragma omp parallel for
  for (int i = 0; i < 100; i++) {
    pthread_rwlock_rdlock(&lock);
    out[i] = entry, hits++; // RACE
    pthread_rwlock_unlock(&lock);
    pthread_rwlock_wrlock(&lock);
    entry = i;
    pthread_rwlock_unlock(&lock);
  }
}
