// Programs of any size for scaling.js. Each row makes a source from a count, and says which verdict it must get.

const lines = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('\n');
const loop = (body) => `#pragma omp parallel for\nfor (int i = 1; i < n; i++) {\n${body}\n}`;
const arrays = (count) => lines(count + 1, (k) => `double a${k}[9999];`);
const scalars = (count) => lines(count + 1, (k) => `double s${k};`);
const GLOBALS = 'double a[99999], b[99999], sum;';

const region = (globals, body) => `${globals}\nvoid f(int n, int m) {\n#pragma omp parallel\n{\n${body}\n}\n}`;
const repeated = (body) => `for (int t = 0; t < m; t++) {\n${body}\n}`;
const sweep = (to, from, clause = '') =>
  `#pragma omp for ${clause}\nfor (int i = 1; i < n; i++) ${to}[i] = ${from}[i - 1];`;
const pingPong = (k, clause) => (k % 2 ? sweep('a', 'b', clause) : sweep('b', 'a', clause));
const single = (body) => `#pragma omp single\n{\n${body}\n}`;
const task = (clauses, statement) => `#pragma omp task ${clauses}\n${statement}`;
const link = (from, to) => task(`depend(in: ${from}) depend(out: ${to})`, `${to} = ${from} + 1;`);
const update = (place) => task(`depend(inout: ${place})`, `${place} += 1;`);
const critical = (name, statement) => `#pragma omp critical${name && `(${name})`}\n${statement}`;

const clean = (make) => ({ make, verdict: 'race-free' });
const racy = (make) => ({ make, verdict: 'race' });

export const PROGRAMS = {
  'regions, a function each': clean((count) =>
    lines(count, (k) => `void f${k}(int n, double *a, double *b) {\n${loop(`a[i] = b[i - 1] + ${k};`)}\n}`),
  ),
  'regions in main': clean(
    (count) => `double a[9999], b[9999];\nint main(int n, char **words) {
    ${lines(count, (k) => loop(k % 2 ? `a[i] = b[i - 1] + ${k};` : `b[i] = a[i - 1] + ${k};`))}\n}`,
  ),
  'accesses to one array': clean(
    (count) => `void f(int n, double (*a)[${count + 1}]) {
    ${loop(lines(count, (k) => `a[i][${k}] += a[i][${k + 1}];`))}\n}`,
  ),
  'accesses under conditions': clean(
    (count) => `void f(int n, double (*a)[${count + 1}]) {
    ${loop(lines(count, (k) => `if (a[i][${k}] > 0) a[i][${k + 1}] = 0;`))}\n}`,
  ),
  'accesses to many arrays': clean(
    (count) => `${arrays(count)}\nvoid f(int n) {
    ${loop(lines(count, (k) => `a${k}[i] += a${k + 1}[i];`))}\n}`,
  ),

  'barriers, two arrays': clean((count) => region(GLOBALS, lines(count, pingPong))),
  'barriers, many arrays': clean((count) =>
    region(
      arrays(count),
      lines(count, (k) => sweep(`a${k + 1}`, `a${k}`)),
    ),
  ),
  'barriers in a loop': clean((count) => region(GLOBALS, repeated(lines(count, pingPong)))),
  'barriers, explicit': clean((count) =>
    region(
      `#include <omp.h>\n${GLOBALS}`,
      `int me = omp_get_thread_num();
    ${lines(count, (k) => `${k % 2 ? 'a[me] = b[me + 1];' : 'b[me] = a[me + 1];'}\n#pragma omp barrier`)}`,
    ),
  ),
  'barriers of single': clean((count) =>
    region(
      GLOBALS,
      lines(count, (k) => single(`sum += ${k};`)),
    ),
  ),
  'barriers, one left out': racy((count) =>
    region(
      GLOBALS,
      lines(count, (k) => pingPong(k, k === count - 2 ? 'nowait' : '')),
    ),
  ),
  'loops with nowait': clean((count) =>
    region(
      GLOBALS,
      lines(count, (k) => `#pragma omp for schedule(static) nowait\nfor (int i = 0; i < n; i++) a[i] += ${k};`),
    ),
  ),

  'tasks, one variable': clean((count) => region(GLOBALS, single(lines(count, () => update('sum'))))),
  'tasks, a chain in one array': clean((count) =>
    region(GLOBALS, single(lines(count, (k) => link(`a[${k}]`, `a[${k + 1}]`)))),
  ),
  'tasks, a chain of variables': clean((count) =>
    region(scalars(count), single(lines(count, (k) => link(`s${k}`, `s${k + 1}`)))),
  ),
  'tasks, independent': clean((count) => region(GLOBALS, single(lines(count, (k) => update(`a[${k}]`))))),
  'tasks, a chain that guards a sum': clean((count) =>
    region(
      GLOBALS,
      single(
        lines(count, (k) => task(`depend(in: a[${k}]) depend(out: a[${k + 1}])`, `sum += a[${k + 1}] = a[${k}];`)),
      ),
    ),
  ),
  'tasks, readers between writers': clean((count) =>
    region(GLOBALS, single(lines(count, (k) => (k % 10 ? link('sum', `a[${k}]`) : update('sum'))))),
  ),
  'tasks in a loop': clean((count) =>
    region(GLOBALS, single(repeated(lines(count, (k) => link(`a[${k}]`, `a[${k + 1}]`))))),
  ),
  'tasks in a loop, one variable': clean((count) =>
    region(GLOBALS, single(repeated(lines(count, () => update('sum'))))),
  ),
  'tasks in a loop, a row for each turn': clean((count) =>
    region(`double a[99][${count + 1}];`, single(repeated(lines(count, (k) => link(`a[t][${k}]`, `a[t][${k + 1}]`))))),
  ),
  'tasks under conditions': clean((count) =>
    region(GLOBALS, single(lines(count, (k) => `if (n > ${k}) {\n${update('sum')}\n}`))),
  ),
  'tasks on parts of a parameter': clean(
    (count) =>
      `void f(double *p) {\n#pragma omp parallel\n${single(
        lines(count, (k) =>
          task(
            `depend(in: p[${8 * k}:8]) depend(out: p[${8 * k + 8}:8])`,
            `for (int i = ${8 * k}; i < ${8 * k + 8}; i++) p[i + 8] = p[i];`,
          ),
        ),
      )}\n}`,
  ),
  'tasks between taskwaits': clean((count) =>
    region(GLOBALS, single(lines(count, (k) => `${task('', `sum += ${k};`)}\n#pragma omp taskwait`))),
  ),
  'tasks, one depend left out': racy((count) =>
    region(GLOBALS, single(lines(count, (k) => (k === count - 2 ? task('', 'sum += 1;') : update('sum'))))),
  ),

  'criticals, unnamed': clean((count) =>
    region(
      GLOBALS,
      lines(count, (k) => critical('', `sum += ${k};`)),
    ),
  ),
  'criticals, a name each': clean((count) =>
    region(
      scalars(count),
      lines(count, (k) => critical(`c${k}`, `s${k} += 1;`)),
    ),
  ),
  'criticals, a name for each element': clean((count) =>
    region(
      GLOBALS,
      lines(count, (k) => critical(`c${k}`, `a[${k}] += 1;`)),
    ),
  ),
  'criticals in a shared loop': clean(
    (count) => `${GLOBALS}\nvoid f(int n) {
    ${loop(lines(count, (k) => `if (b[i] > ${k}) {\n${critical('', `a[i % 7 + ${k}] += 1;`)}\n}`))}\n}`,
  ),
  'criticals, nested': clean((count) =>
    region(GLOBALS, repeated(lines(count, (k) => critical('outer', `{\n${critical(`c${k}`, `sum += ${k};`)}\n}`)))),
  ),
  'criticals, one with another name': racy((count) =>
    region(
      GLOBALS,
      lines(count, (k) => critical(k === count - 2 ? 'other' : '', `sum += ${k};`)),
    ),
  ),
};
