// Rewrites of a C region that leave its meaning alone, and regions to apply them to. A region is a directive and the
// statements of its loop's body, which use the index `i` and the variables of `GLOBALS`.

const GLOBALS = 'int a[200], b[200], pick[200], sum, last, flag; omp_lock_t lock;';

/** Each body with its clauses, and whether it has a race. */
export const REGIONS = [
  [false, '', ['a[i] = b[i] + 1;']],
  [true, '', ['a[i] = a[i + 1] + 1;']],
  [false, '', ['a[2 * i] = 1;', 'b[i] = a[2 * i + 1];']],
  [true, '', ['a[2 * i] = 1;', 'b[i] = a[2 * i + 2];']],
  [true, '', ['sum += a[i];']],
  [false, '', ['_Pragma("omp atomic") sum += a[i];']],
  [true, '', ['_Pragma("omp atomic") sum += a[i];', 'b[i] = sum;']],
  [true, '', ['if (a[i] > last) last = a[i];']],
  [false, '', ['_Pragma("omp critical") if (a[i] > last) last = a[i];']],
  [true, '', ['_Pragma("omp critical(one)") sum++;', '_Pragma("omp critical(two)") sum--;']],
  [false, '', ['omp_set_lock(&lock);', 'sum++;', 'omp_unset_lock(&lock);']],
  [true, '', ['omp_set_lock(&lock);', 'omp_unset_lock(&lock);', 'sum++;']],
  [true, '', ['last = a[i];', 'b[i] = last * last;']],
  [false, '', ['if (i == 7) last = a[i];']],
  [true, '', ['if (i % 7 == 0) flag = 1;']],
  [false, '', ['for (int j = 0; j < 2; j++) a[2 * i + j] = j;']],
  [true, '', ['for (int j = 0; j < 3; j++) a[2 * i + j] = j;']],
  [false, 'ordered', ['b[i] = i;', '_Pragma("omp ordered") sum += b[i];']],
  [false, 'schedule(static, 2)', ['a[i / 2] += i;']],
  [true, 'schedule(static, 3)', ['a[i / 2] += i;']],
  [false, '', ['_Pragma("omp task") a[i] = 1;', '_Pragma("omp taskwait")', 'b[i] = a[i];']],
  [true, '', ['_Pragma("omp task") a[i] = 1;', 'b[i] = a[i];']],
  [false, '', ['b[i] = a[pick[i]];']],
  [true, '', ['__builtin_memset(&a[i], 0, 2 * sizeof(int));']],
].map(([racy, clauses, statements]) => ({ racy, clauses, statements }));

const UNRELATED = ['(void)omp_get_wtime();', 'puts("here");', '(void)abs(i);', 'free(malloc(8));', 'elsewhere(i);'];

/** Each takes a statement and gives one. `out` collects what must stand before the region, or in the other unit. */
const REWRITES = {
  callee: (statement, name, out) => {
    out.before.push(`static void ${name}(int i) {\n${statement}\n}`);
    return `${name}(i);`;
  },
  pointer: (statement, name, out) => {
    out.before.push(`static void ${name}(int i) {\n${statement}\n}`, `void (*const to_${name})(int) = ${name};`);
    return `to_${name}(i);`;
  },
  unit: (statement, name, out) => {
    out.other.push(...out.before.splice(out.mark), `void ${name}(int i) {\n${statement}\n}`);
    out.before.push(`void ${name}(int);`);
    return `${name}(i);`;
  },
  macro: (statement, name, out) => {
    out.before.push(`#define ${name} ${statement.replaceAll('\n', ' ')}`);
    return name;
  },
  // Not within a `_Pragma`'s string.
  lines: (statement) => statement.replace(/("[^"]*")| /g, (space, text) => text ?? '\n'),
  call: (statement, name, out, pick) => `{ ${pick(UNRELATED)} ${statement} ${pick(UNRELATED)} }`,
};

/** Two units that hold the regions, each with one to three rewrites of each statement. `lines` are the directives'. */
export function unitsOf(regions, random) {
  const pick = (choices) => choices[random(choices.length)],
    out = { before: [], other: [], mark: 0 };
  let names = 0;
  const rewritten = (statement) => {
    out.mark = out.before.length;
    for (let count = 1 + random(3); count > 0; count--)
      statement = pick(Object.values(REWRITES))(statement, `part${names++}`, out, pick);
    return statement;
  };
  const functions = regions.map(({ clauses, statements }, number) => {
    const body = statements.map(rewritten).join('\n');
    const loop = `for (int i = 0; i < 64; i++) {\n${body}\n}`;
    return `void run${number}(void) {\n#pragma omp parallel for ${clauses}\n${loop} }`;
  });
  const head = '#include <omp.h>\n#include <stdio.h>\n#include <stdlib.h>\nvoid elsewhere(int);',
    main = [head, GLOBALS, ...out.before, ...functions].join('\n');
  return {
    main,
    other: [head, GLOBALS.replace(/(int|omp_lock_t) /g, 'extern $&'), ...out.other].join('\n'),
    lines: main.split('\n').flatMap((line, index) => (line.startsWith('#pragma omp parallel') ? index + 1 : [])),
  };
}
