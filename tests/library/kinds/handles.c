// Files, locks and frames: their ends and their positions are accesses.
#include <dirent.h>
#include <fcntl.h>
#include <omp.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
double rows[64][8];
int count;
struct log { FILE *out; omp_lock_t lock; int lines; };

void seek_and_read(FILE *f) {
#pragma omp parallel for // race
  for (int i = 0; i < 64; i++) { fseek(f, 64 * i, SEEK_SET); fread(rows[i], 8, 8, f); }
}
void seek_and_read_locked(FILE *f) {
#pragma omp parallel for
  for (int i = 0; i < 64; i++) { flockfile(f); fseek(f, 64 * i, SEEK_SET); fread(rows[i], 8, 8, f); funlockfile(f); }
}
void own_stream(void) {
#pragma omp parallel for
  for (int i = 0; i < 64; i++) {
    char name[32];
    sprintf(name, "part%d", i);
    FILE *f = fopen(name, "r");
    if (!f) continue;
    fseek(f, 8, SEEK_SET); fread(rows[i], 8, 8, f); fclose(f);
  }
}
void failed_open(void) {
#pragma omp parallel for // finding
  for (int i = 0; i < 64; i++) { FILE *f = fopen("part", "r"); if (!f) count++; else fclose(f); }
}
void shared_descriptor(int fd) {
#pragma omp parallel for // race
  for (int i = 0; i < 64; i++) { lseek(fd, 64 * i, SEEK_SET); read(fd, rows[i], 64); }
}
void positioned_reads(int fd) {
#pragma omp parallel for
  for (int i = 0; i < 64; i++) pread(fd, rows[i], 64, 64 * i);
}
void own_descriptor(void) {
#pragma omp parallel for
  for (int i = 0; i < 64; i++) {
    int fd = open("all", O_RDONLY);
    lseek(fd, 64 * i, SEEK_SET); read(fd, rows[i], 64); close(fd);
  }
}
void close_beside_tasks(struct log *log) {
#pragma omp parallel // race
#pragma omp single
  {
#pragma omp task
    fputs("done", log->out);
    fclose(log->out);
  }
}
void print_beside_writes(struct log *log, char *text) {
#pragma omp parallel for
  for (int i = 0; i < 64; i++) { text[i] = 0; fprintf(log->out, "%d", i); fprintf(stderr, "."); }
}
void destroy_early(struct log *log) {
#pragma omp parallel // race
  {
    omp_set_lock(&log->lock); log->lines++; omp_unset_lock(&log->lock);
#pragma omp single
    omp_destroy_lock(&log->lock);
  }
}
void every_thread_initialises(pthread_mutex_t *mutex) {
#pragma omp parallel // race
  {
#pragma omp single nowait
    pthread_mutex_init(mutex, 0);
    pthread_mutex_lock(mutex); count++; pthread_mutex_unlock(mutex);
  }
}
void locks_set_up_first(omp_lock_t *locks, int *bin) {
#pragma omp parallel
  {
#pragma omp for
    for (int i = 0; i < 64; i++) omp_init_lock(&locks[i]);
#pragma omp for
    for (int i = 0; i < 999; i++) { int k = bin[i]; omp_set_lock(&locks[k]); rows[k][0]++; omp_unset_lock(&locks[k]); }
#pragma omp for
    for (int i = 0; i < 64; i++) omp_destroy_lock(&locks[i]);
  }
}
void shared_folder(DIR *folder) {
#pragma omp parallel // race
  readdir(folder);
}
static void from_buffer(int i, int waits) {
  double buffer[8] = {i}, *p = buffer;
#pragma omp task
  rows[i][0] = p[1];
  if (waits) {
#pragma omp taskwait
  }
}
void buffer_ends(void) {
#pragma omp parallel for // race
  for (int i = 0; i < 64; i++) from_buffer(i, 0);
}
void buffer_lasts(void) {
#pragma omp parallel for
  for (int i = 0; i < 64; i++) from_buffer(i, 1);
}
static void from_parameter(int i, double scale) {
#pragma omp task shared(scale)
  rows[i][0] = scale;
}
void group_is_too_far_out(void) {
#pragma omp parallel // race
#pragma omp single
#pragma omp taskgroup
  from_parameter(0, 2);
}
static int queens(const char *board, int n) {
  int found[8] = {0}, sum = 0;
  if (n == 8) return board[0];
  for (int i = 0; i < 8; i++) {
#pragma omp task shared(found)
    {
      char next[8];
      for (int k = 0; k < n; k++) next[k] = board[k];
      next[n] = i;
      found[i] = queens(next, n + 1);
    }
  }
#pragma omp taskwait
  for (int i = 0; i < 8; i++) sum += found[i];
  return sum;
}
void every_level_waits(void) {
  char board[8] = {0};
#pragma omp parallel
#pragma omp single
  count = queens(board, 0);
}
static void from_literal(int i) {
  int *values = (int[]){i, 2 * i};
#pragma omp task
  rows[i][0] = values[1];
}
void unnamed_slot_ends(void) {
#pragma omp parallel for // race
  for (int i = 0; i < 64; i++) from_literal(i);
}
void own_arrays_of_the_runtime(void) {
  int shared[64];
#pragma omp parallel
  { char own[64]; omp_capture_affinity(own, 64, "%n"); }
#pragma omp parallel // race
  omp_get_place_proc_ids(0, shared);
}
