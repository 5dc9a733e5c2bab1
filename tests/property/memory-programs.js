// Random whole programs that build pointers in many ways before a region uses them. All stay within their blocks.
import { randomSource } from '../explore/harness.js';

const PRELUDE = `#include <omp.h>
#include <stdlib.h>
#include <string.h>
struct cell { int value; int *data; struct cell *link; };
int first[96], second[96], table[8], *global;
static int *make(void) { return calloc(96, sizeof(int)); }
static void set(int **slot, int *value) { *slot = value; }
static void swap(int **left, int **right) { int *old = *left; *left = *right; *right = old; }
static int *at(int *start, int index) { return start + index; }
static void bump(int *place) { ++*place; }
static void fill(int *start, int count) { while (count-- > 0) *start++ = 1; }
static void descend(int *start, int depth) { if (depth > 0) descend(start + 1, depth - 1); else *start = 1; }`;

const EACH = 'for (int k = 0; k < 8; k++)';

export function memoryProgram(seed) {
  const below = randomSource(Math.imul(seed, 0x9e3779b1) >>> 0);
  const pick = (...options) => {
    const option = options[below(options.length)];
    return typeof option === 'function' ? option() : option;
  };
  const times = (count, make) => Array.from({ length: count }, make).join('\n');
  const row = () => `rows[${below(8)}]`;
  const variable = () => pick('p', 'q', 'global', row, () => `cells[${below(8)}].data`);
  const start = () => pick(variable, variable, 'first', 'second', 'make()');
  const change = () =>
    pick(
      () => `${variable()} = ${start()};`,
      () => `set(&${variable()}, ${start()});`,
      () => `swap(&${variable()}, &${variable()});`,
      () => `for (int k = 0; k < ${below(4)}; k++) swap(&p, &q);`,
      () => `${EACH} rows[k] = cells[${pick('k', '7 - k', 'k / 2')}].data;`,
      () => `${EACH} if (k == ${below(9)}) ${variable()} = rows[k];`,
      () => `cells[${below(8)}] = cells[${below(8)}];`,
      () => `memmove(rows, rows + 1, ${below(3)} * sizeof *rows);`,
      () => `table[${below(8)}] = ${below(8)};`,
      () => `${EACH} ${pick('rows[k]', 'cells[k].data')}[0] = ${pick('k', '0', 'k / 2')};`,
    );
  const allocation = (slot) =>
    pick(
      `${EACH} ${slot} = make();`,
      `for (int k = 7; k >= 0; k--) ${slot} = calloc(96, sizeof(int));`,
      `\n#pragma omp parallel for\n${EACH} ${slot} = make();`,
      () => `{ int *pool = make(); ${EACH} ${slot} = pool + ${pick(0, 1, 4)} * k; }`,
    );

  const index = () => pick('i', 'i', 'i', 'i', 'i + 1', '2 * i', '7 - i', '0', 'i / 2', 'table[i]', 'rows[i][0] & 7');
  const own = () => pick('rows[i]', 'rows[i]', 'cells[i].data', 'rows[table[i]]', 'cells[i].link->data', 'rows[7 - i]');
  const place = () =>
    pick(
      () => `${pick('p', 'q', 'global', 'first', '(i & 1 ? p : q)')}[${index()}]`,
      () => `*at(${pick('p', 'q')}, ${index()})`,
      () => `${own()}[${1 + below(2)}]`,
      () => `${own()}[${1 + below(2)}]`,
      () => pick('cells[i].value', 'cells[i].link->value'),
    );
  const statement = () =>
    pick(
      () => `${place()} = ${place()};`,
      () => `bump(&${place()});`,
      () => `if (${pick('i == 3', 'i < 2', '(unsigned)(i - 2) > 4u', 'table[i] == 2')}) ${place()} = 1;`,
      () => `fill(&${place()}, ${1 + below(2)});`,
      () => `descend(&${place()}, ${below(2)});`,
      () => `{ int *w = &${place()}; for (int k = 0; k < 3; k++) { if (k == ${below(3)}) break; w++; } *w = 1; }`,
      () => `{ int *w = &${place()}, *other = &${place()}; for (int k = 0; k < i; k++) swap(&w, &other); *w = 1; }`,
      () => `{ rows[i] = ${pick('make()', 'make()', 'p')}; rows[i][1] = 1; }`,
      () => `memcpy(&${place()}, second + i, ${pick(4, 8)});`,
    );
  const loop = (directive) =>
    `#pragma omp ${directive}\nfor (int i = 0; i < 8; i++) {\n${times(1 + below(2), statement)}\n}`;
  const region = pick(
    () => loop('parallel for'),
    () => loop('parallel for schedule(dynamic)'),
    () => `#pragma omp parallel\n{\n${loop(pick('for', 'for schedule(dynamic) nowait'))}\n${loop('for')}\n}`,
    () => `#pragma omp parallel\nfor (int t = 0; t < 3; t++) {\n${loop('for')}\n#pragma omp single\n{ ${change()} }\n}`,
    () => `#pragma omp parallel\n#pragma omp single\n{\n${change()}\nfor (int i = 0; i < 8; i++) {
      #pragma omp task\n{ ${statement()} }\n}\n}`,
  );
  const apart = below(2) === 0;
  return `${PRELUDE}
    ${apart ? `static void work(int *p, int *q, int **rows, struct cell *cells) {\n${region}\n}` : ''}
    int main(void) {
      int *p = make(), *q = make(), **rows = malloc(8 * sizeof *rows);
      struct cell cells[8] = {0};
      global = make();
      ${allocation('rows[k]')}
      ${allocation('cells[k].data')}
      ${EACH} table[k] = ${pick('k', '7 - k', '3 * k % 8', 'k % 4')};
      ${EACH} cells[k].link = cells + ${pick('k', '7 - k', 'k / 2')};
      ${times(below(3), change)}
      ${apart ? 'work(p, q, rows, cells);' : `\n${region}`}
    }`;
}
