#include <ctype.h>
#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct Wide { long values[5]; };
static const char *const words[] = {"pear", "fig", "apple", "quince"};

static int byText(const void *left, const void *right) { return strcmp(*(char **)left, *(char **)right); }
static long depth(long n) { return n == 0 ? 0 : depth(n - 1) + (n & 3); }

static struct Wide spoil(struct Wide copy) {
  copy.values[4] = -1;
  return copy;
}

static double total(int count, ...) {
  va_list list;
  va_start(list, count);
  double sum = 0;
  while (count-- > 0) {
    sum += va_arg(list, int);
    sum += va_arg(list, double);
  }
  va_end(list);
  return sum;
}

static void say(const char *format, ...) {
  va_list list;
  va_start(list, format);
  vprintf(format, list);
  va_end(list);
}

int main(int argc, char **argv) {
  const char *sorted[4];
  memcpy(sorted, words, sizeof words);
  qsort(sorted, 4, sizeof *sorted, byText);
  say("%s %s %d %.1f\n", sorted[0], *(char **)bsearch(&words[1], sorted, 4, sizeof *sorted, byText), argc, 2.5);

  char line[64], *rest, *end;
  snprintf(line, sizeof line, "%05d,%-4s|,%+.2e,%#x,%c%%", -42, argv[1], 1234.5, 255, 'z');
  for (char *field = strtok_r(line, ",", &rest); field; field = strtok_r(NULL, ",", &rest)) puts(field);
  long number = strtol(" -0x1f rest", &end, 0);
  printf("%ld [%s] %g %d%d %c\n", number, end, atof("2.5e3"), !!isdigit(*argv[1]), !!isalpha(*argv[1]), toupper(*argv[1]));
  printf("%g %g %g %10.3f %*d %zu\n", 100000.0, 1e6, 0.00001234, -3.14159, 4, 7, strlen(strcat(strcpy(line, "a"), "b")));
  int first;
  double second;
  int read = sscanf("12: 3.5 tail", "%d: %lf %3s", &first, &second, line);
  printf("%d %d %g %s\n", read, first, second, line);

  char *given[] = {"name", "-vn12", "--size=4", "-n", "7", "--size", "5", "--", "-v", NULL};
  struct option options[] = {{"size", required_argument, NULL, 's'}, {0}};
  for (int code; (code = getopt_long(9, given, "vn:", options, NULL)) != -1;) printf("%c%s ", code, optarg ? optarg : "");
  printf("%d\n", optind);

  struct Wide wide = {{1, 2, 3, 4, 5}}, spoilt = spoil(wide);
  printf("%ld %ld %g %ld\n", wide.values[4], spoilt.values[4], total(2, 1, 0.5, 2, 0.25), depth(20000));

  int *grown = NULL;
  for (int size = 1; size <= 3000; size++) {
    int scratch[size];
    scratch[size - 1] = size;
    grown = realloc(grown, size * sizeof *grown);
    grown[size - 1] = scratch[size - 1];
  }
  int n = grown[2999] - 2990;
  if (argc > 1) goto inside;
  while (n > 0) {
    n -= 2;
  inside:
    switch (n % 3) {
      case 0: putchar('a');
      case 1: putchar('b'); break;
      default: putchar('c');
    }
  }
  free(grown);
}
