// What the C library's manuals say of formats, limits, results and global variables.
#define _GNU_SOURCE
#include <errno.h>
#include <math.h>
#include <pwd.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
char names[500][4], wide[500][16], packed[4000];
int numbers[500], count;
double reals[500];

void long_constant(void) {
#pragma omp parallel for // race
  for (int i = 0; i < 499; i++) strcpy(names[i], "none");
}
void short_constant(char *text) {
#pragma omp parallel for
  for (int i = 0; i < 499; i++) strcpy(text + 4 * i, "nil");
}
void too_many_digits(void) {
#pragma omp parallel for // race
  for (int i = 0; i < 499; i++) sprintf(names[i], "f%d", i);
}
void few_digits(void) {
#pragma omp parallel for
  for (int i = 0; i < 99; i++) sprintf(names[i], "f%d", i);
}
void hexadecimal_dump(char *text, unsigned char *data) {
#pragma omp parallel for // finding
  for (int i = 0; i < 99; i++) sprintf(text + 2 * i, "%02x", data[i]);
}
void bounded_text(char *text) {
#pragma omp parallel for
  for (int i = 0; i < 99; i++) sprintf(text + 16 * i, "n%d", numbers[i]);
}
void scans_own_elements(int *whole, double *real) {
#pragma omp parallel for
  for (int i = 0; i < 500; i++) sscanf(wide[i], "%d %*s %lf", whole + i, real + i);
}
void scans_too_wide(void) {
#pragma omp parallel for // race
  for (int i = 0; i < 499; i++) sscanf(wide[i], "%ld", (long *)&numbers[i]);
}
void limited_reads(char *text) {
#pragma omp parallel for
  for (int i = 0; i < 500; i++) {
    if (strncmp(text + 8 * i, "key", 3) == 0) text[8 * i] = 0;
    printf("%*d %.8s", 3, i, text + 8 * i);
  }
}
void string_after_star(void) {
#pragma omp parallel for // finding
  for (int i = 0; i < 500; i++) { packed[i] = 1; printf("%*d %s", 3, i, packed); }
}
void mathematics_is_quiet(void) {
#pragma omp parallel for
  for (int i = 0; i < 500; i++) { errno = 0; reals[i] = log(reals[i]); numbers[i] = errno; }
}
void range_errors(void) {
#pragma omp parallel for // finding
  for (int i = 0; i < 500; i++) { errno = 0; reals[i] = exp(reals[i]); if (errno == ERANGE) count++; }
}
void variable_is_unset(void) {
  if (getenv("QUIET")) return;
#pragma omp parallel // race
  count++;
}
void two_variables(void) {
  char *first = getenv("A"), *second = getenv("B");
#pragma omp parallel // race
  if (first && second && *first != *second) count++;
}
void shared_result(time_t now) {
  struct tm *start = gmtime(&now);
#pragma omp parallel sections // race
  {
    count = start->tm_hour;
#pragma omp section
    localtime(&now);
  }
}
void user_after_the_lock(void) {
#pragma omp parallel for // finding
  for (int i = 0; i < 500; i++) {
    struct passwd *user;
#pragma omp critical
    user = getpwuid(i);
    if (user) numbers[i] = user->pw_gid;
  }
}
void own_tokens(void) {
#pragma omp parallel for
  for (int i = 0; i < 500; i++) {
    char line[16], *rest;
    strcpy(line, wide[i]);
    for (char *word = strtok_r(line, " ", &rest); word; word = strtok_r(0, " ", &rest)) numbers[i] += *word;
  }
}
void option_argument(int argc, char **argv) {
  optarg = 0;
  getopt(argc, argv, "n:");
#pragma omp parallel // race
  if (optarg) count++;
}
void calendar_is_normalised(struct tm *when) {
#pragma omp parallel for // race
  for (int i = 0; i < 500; i++) numbers[i] = mktime(when);
}
static void say(const char *format, ...) {
  va_list list;
  va_start(list, format); vfprintf(stderr, format, list); va_end(list);
}
void wrapper_reads_a_neighbour(void) {
#pragma omp parallel for // finding
  for (int i = 0; i < 499; i++) { wide[i][0] = 1; say("%s", wide[i + 1]); }
}
void wrapper_reads_its_own(void) {
#pragma omp parallel for
  for (int i = 0; i < 499; i++) { wide[i][0] = 1; say("%s %p", wide[i], wide); }
}
void generous_limit(void) {
#pragma omp parallel for
  for (int i = 0; i < 499; i++) snprintf(wide[i], sizeof wide, "ab");
}
void allocated_text_has_a_length(void) {
#pragma omp parallel for // finding
  for (int i = 0; i < 499; i++) { char *text; if (asprintf(&text, "%d", i) > 0) count++; }
}
double *grid;
void make_grid(void) { grid = malloc(4000); }
void static_result_is_no_other_memory(void) {
#pragma omp parallel for
  for (int i = 0; i < 500; i++) {
    grid[i] = 0;
#pragma omp critical
    say("%s", strerror(i));
  }
}
static struct tm *started;
void start(time_t now) { started = localtime(&now); }
void static_result_from_elsewhere(time_t now) {
#pragma omp parallel sections // finding
  {
    count = started->tm_hour;
#pragma omp section
    gmtime(&now);
  }
}
