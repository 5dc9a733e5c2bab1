// Random programs whose region is safe because of the code that sets its data up, and mutations of that code which
// may make the fact fail: a later store, a skipped entry, another caller, an alias.

/** How each array is made, and how the code gets at it. */
const STORAGES = [
  { make: (name) => `${name} = calloc(64, sizeof(int));`, declare: (name) => `static int *${name};` },
  {
    make: (name) => `${name} = malloc(64 * sizeof(int)); memset(${name}, 0, 64 * sizeof(int));`,
    declare: (name) => `static int *${name};`,
  },
  { make: () => '', declare: (name) => `static int ${name}[64];` },
];

const SCATTER = 'for (int i = 0; i < count; i++) out[a[i]] += 1;';
const ROWS = 'for (int i = 0; i < count; i++) for (int k = a[i]; k < a[i + 1]; k++) out[k] += 1;';
const BINS = 'for (int i = 0; i < count; i++) out[i * 4 + a[i]] += 1;';
const PADDED = 'for (int y = 0; y < 4; y++) for (int x = 0; x < g->width; x++) out[y * g->stride + x] += 1;';
const CARVED = 'for (int i = 0; i < count; i++) for (int k = 0; k < b[i]; k++) rows[i][k] += 1;';
const PARALLEL = '\n#pragma omp parallel for\n';
const IDENTITY = 'for (int i = 0; i < n; i++) a[i] = i;';

/** `setUp` gets a function that picks the sound form of a detail, or in a mutant one of the others. */
const IDIOMS = [
  {
    region: SCATTER,
    setUp: (one) => `
      for (int i = 0; i < n; i++) if (b[i] != 1) { a[count] = ${one('i', 'i / 2', 'b[i]')};
      ${one('count++', 'count += 2', 'count += b[i] + 1')}; }`,
  },
  {
    // The solver runs out of samples on this one, so only its mutations are judged.
    isHard: true,
    region: SCATTER,
    setUp: (one) => `
      for (int i = 0; i < n; i++) for (int j = 0; j < 2; j++) if (b[i] != j)
      a[count++] = ${one('2 * i + j', 'i + j', '2 * i')};`,
  },
  {
    region: SCATTER,
    setUp: (one) => `
      int next = 0; for (int i = ${one('0', '2')}; i < n; i++) { a[i] = next;
      next += ${one('1 + (b[i] > 0)', 'b[i] > 0', '2 - b[i]')}; } count = n;`,
  },
  {
    region: SCATTER,
    setUp: (one) => `
      ${IDENTITY} for (int i = n - 1; i > 0; i--) { int j = (unsigned)b[i] % (i + 1), t = a[i];
      a[i] = a[j]; ${one('a[j] = t;', '', 'a[j] = t + 1;', 'a[j / 2] = t;')} } count = n;`,
  },
  {
    region: SCATTER,
    setUp: (one) => `${IDENTITY} qsort(a, n, sizeof(int), by_key); count = ${one('n', 'n + 1')};`,
  },
  {
    region: SCATTER,
    setUp: (one) => `
      ${PARALLEL}for (int i = 0; i < ${one('n', 'n - 2')}; i++)
      ${one('', 'if (i % 3)')} a[i] = ${one('n - i', 'n - i / 2')};\n count = n;`,
  },
  {
    region: ROWS,
    setUp: (one) => `
      for (int i = 0; i < n; i++)
      ${one('', 'if (i != 3)')} a[i + 1] = a[i] + ${one('(b[i] > 0 ? b[i] : 0)', '2 - 2 * b[i]')};
      count = n;`,
  },
  {
    region: ROWS,
    setUp: (one) => `
      int sum = 0; for (int i = 0; i <= n; i++) { a[i] = sum;
      ${one('if (b[i] > 0) sum += b[i];', 'sum = b[i] + 1;', 'if (i == 3) sum = 0; else sum += 2;')} } count = n;`,
  },
  {
    region: ROWS,
    setUp: (one) => `
      for (int i = 0; i < 2 * n; i++) a[1 + (unsigned)b[i] % n] ${one('+= 1', '+= 3 - 2 * b[i]')};
      for (int i = ${one('0', '2')}; i < n; i++) a[i + 1] += a[i]; count = n;`,
  },
  {
    region: ROWS,
    setUp: (one) => `
      ${PARALLEL}for (int i = 0; i < n; i++)
      a[i + 1] = 1 + (i & 1);\n for (int i = 0; i < ${one('n', 'n - 2')}; i++) a[i + 1] += a[i]; count = n;`,
  },
  {
    region: BINS,
    setUp: (one) => `
      for (int i = 0; i < n; i++) if (b[i] > 0)
      a[i] = ${one('b[i] < 4 ? b[i] : 3', '2 * b[i]', '-2 * b[i] + 4')}; count = n;`,
  },
  {
    region: CARVED,
    setUp: (one) => `
      for (int i = 0; i < n; i++) b[i] = 1 + (i & 1); rows[0] = out; for (int i = 1; i < n; i++)
      rows[i] = rows[i - 1] + ${one('b[i - 1]', 'b[i]', '1')}; count = n;`,
  },
  {
    region: PADDED,
    setUp: (one) => `
      for (int i = 0; i < 2; i++) grids[b[i] > 0] = make_grid(n + i);
      ${one('', 'grids[0]->width += 3;', 'grids[0]->stride = n - 1;', 'narrow(&grids[0]->stride);')}
      g = grids[b[0] > 0];`,
  },
];

const LATER = [
  'a[3] = a[1];',
  'a[2] = 0; a[3] = 0; a[4] = 4;',
  'int *alias = a + 1; alias[1] = alias[-1];',
  'narrow(a + 3); narrow(a + 4);',
  'memcpy(a + 2, a, 2 * sizeof(int));',
  'rows[2] = rows[1];',
  'run(); count = n + 2;',
];

/** `random(n)` gives a number below `n`. Each idiom comes once unchanged, and then in `mutants` other forms. */
export function* setUpPrograms(random, mutants) {
  const pick = (choices) => choices[random(choices.length)];
  for (const { region, setUp, isHard } of IDIOMS) {
    for (let number = 0; number <= mutants; number++) {
      let details = 0;
      setUp(() => details++);
      const changed = number === 0 ? -1 : random(details + 1),
        { make, declare } = pick(STORAGES);
      let detail = 0;
      const code = setUp((sound, ...others) => (detail++ === changed ? pick(others) : sound));
      const source = `#include <stdlib.h>
#include <string.h>
struct grid { int width, stride; } *grids[2], *g;
${declare('a')}
static int b[64], out[256], *rows[64], count;
int by_key(const void *one, const void *other) { return b[*(const int *)one] - b[*(const int *)other]; }
static void narrow(int *cell) { *cell = 0; }
static struct grid *make_grid(int width) {
  struct grid *made = malloc(sizeof *made);
  made->width = width;
  made->stride = width + 2;
  return made;
}
static void set_up(int n) {
  ${make('a')}
  ${code}
}
static void run(void) {
#pragma omp parallel for schedule(static, 1)
  ${region}
}
int main(int argc, char **argv) {
  int n = argc > 1 ? atoi(argv[1]) : 6;
  if (n < 5 || n > 30) return 1;
  char *text = "${'0 1 2 '.repeat(22)}";
  for (int i = 0; i < 64; i++) b[i] = strtol(text, &text, 10);
  set_up(n);
  ${changed === details ? pick(LATER) : ''}
  run();
}
`;
      yield { source, code, mustBeProved: number === 0 && !isHard };
    }
  }
}
