// The rules on clauses through the command: the flags that a unit gets, the edits, the counts, and `ompcheck scope`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { clang, flang, folderWith, ompcheck, root } from '../support/ompcheck.js';

const sample = (name) => readFileSync(join(root, 'tests/clauses', name), 'utf8');

async function runOn(files, args, names = Object.keys(files).filter((name) => !name.endsWith('.h'))) {
  const cwd = folderWith(files),
    outcome = await ompcheck([...args, '--format', 'json', ...names], { cwd });
  return { ...outcome, ...JSON.parse(outcome.stdout), cwd, text: (name) => readFileSync(join(cwd, name), 'utf8') };
}

const KERNEL = `static void fill(int *a) {
#pragma omp target map(to : a[0:4])
  a[0] = 1;
}
`;
const MAIN = 'int main(void) { int a[4] = {0}; fill(a); return a[0]; }\n';
const rulesOf = ({ findings }) => findings.map(({ rule }) => rule);

t.test('maps are followed', async (t) => {
  const header = await runOn({ 'k.h': KERNEL, 'm.c': `#include "k.h"\n${MAIN}` }, ['--clang', clang(14), '--stats']);
  t.same(rulesOf(header), ['data-mapping'], 'into a header');
  t.equal(header.code, 1);
  t.match(header.stderr, /mapped blocks checked +1\n/);
  t.notMatch(header.stderr, /nothing was checked/);
  const units = { 'k.c': KERNEL.replace('static ', ''), 'm.c': `void fill(int *);\n${MAIN}` };
  t.same(rulesOf(await runOn(units, [])), ['data-mapping'], 'across units');
  t.same(rulesOf(await runOn(units, ['--disable', 'data-mapping'])), []);
  const fortran = await runOn({ 's.f90': sample('programs/scalar-result-lost-map.f90') }, []);
  t.same(rulesOf(fortran), ['data-mapping'], 'in Fortran');
});

t.test('maps are left alone', async (t) => {
  const shared = await runOn({ 'm.c': `#pragma omp requires unified_shared_memory\n${KERNEL}${MAIN}` }, []);
  t.same(rulesOf(shared), [], 'where memory is shared');
  const source = `void fetch(int *);\n${KERNEL}${MAIN.replace('fill(a);', 'fill(a); fetch(a);')}`,
    hidden = await runOn({ 'm.c': source }, ['--stats']);
  t.same(rulesOf(hidden), [], 'where a call without a body is given the block');
  t.match(hidden.stderr, /mapped blocks not checked +1\n/);
});

t.test('--fix replaces a clause once a new check confirms that', async (t) => {
  const c = await runOn({ 's.c': sample('kinds/sharing.c') }, ['--fix']);
  for (const directive of [
    'parallel for firstprivate(box)',
    'parallel for reduction(+:sum)',
    'parallel for reduction(min:least)',
    'parallel for copyin(level)',
    'task shared(left)',
  ])
    t.ok(c.text('s.c').includes(`#pragma omp ${directive}\n`), directive);
  t.same(
    c.findings.map(({ variable }) => variable).sort(),
    ['best', 'count', 'counter', 'scale'],
    'what has no edit, or one that does not compile, is left',
  );
  const fortran = await runOn({ 's.f90': sample('kinds/sharing.f90') }, ['--fix']);
  t.match(fortran.text('s.f90'), /!\$omp parallel\n {2}!\$omp do\n[^]*!\$omp end do\n {2}!\$omp end parallel\n/);
  t.match(fortran.text('s.f90'), 'private(part) firstprivate(factor)');
  t.same(rulesOf(fortran), []);
});

const UNSCOPED = `#include <stdio.h>
double grid[100];
int counts[10], weights[10], both[10];
void tally(double *out, const double *in, const int *key, int n) {
  int i, j;
  double t, sum = 0, row[8], last;
#pragma omp parallel for default(shared)
  for (i = 0; i < n; i++) {
    t = in[i];
    for (j = 0; j < 8; j++) row[j] = t * j;
    for (j = 0; j < 8; j++) out[i] += row[j];
    sum += t;
    last = t;
    counts[key[i]]++;
    weights[key[i]] += i;
    if (t > 0)
      counts[0] += 2;
  }
  printf("%f %f\\n", sum, last);
#pragma omp parallel for
  for (i = 1; i < 100; i++) grid[i] = grid[i - 1];
}
`;

const clausesOf = ({ variables }) => Object.fromEntries(variables.map(({ name, clause }) => [name, clause]));

t.test('scope', async (t) => {
  const shown = await runOn({ 't.c': UNSCOPED }, ['scope']),
    [first, second] = shown.regions;
  t.equal(shown.text('t.c'), UNSCOPED, 'writes nothing unless it is asked to');
  t.equal(shown.code, 1);
  t.same(clausesOf(first), {
    ...{ t: 'private', j: 'private', row: 'private', sum: 'reduction', last: 'lastprivate' },
    ...{ out: 'shared', in: 'shared', key: 'shared', n: 'shared', counts: 'shared', weights: 'shared' },
  });
  t.match(first, { line: 7, verdict: 'race-free', isComplete: true, unsafe: { length: 0 } });
  t.equal(first.variables.find(({ name }) => name === 'in').why, 'it is only read');
  t.same(first.locks.map(({ name }) => name).sort(), ['update_counts', 'update_weights']);
  t.match(second, { line: 20, verdict: 'race', isComplete: false, unsafe: [{ name: 'grid', certainty: 'definite' }] });

  const fixed = await runOn({ 't.c': UNSCOPED }, ['scope', '--fix', '--clang', clang(14)]),
    text = fixed.text('t.c');
  t.equal(text.match(/critical\(update_counts\)/g).length, 2, 'updates that conflict get one name');
  t.notMatch(text, 'default(shared)');
  const checked = await runOn({ 't.c': text }, []);
  t.same(
    checked.regions.map(({ verdict }) => verdict),
    ['race-free', 'race'],
  );
  t.equal((await runOn({ 't.c': text }, ['scope', '--fix'])).text('t.c'), text, 'a second run changes nothing');
});

t.test('scope in fixed form', async (t) => {
  const source = `      SUBROUTINE SMOOTH(FIELD_BEFORE, FIELD_AFTERWARDS, LENGTH)
      REAL FIELD_BEFORE(LENGTH), FIELD_AFTERWARDS(LENGTH), T
      COMPLEX TOTAL
      TOTAL = 0
      SHIFT = 1
C$OMP PARALLEL DO
      DO I = 2, LENGTH
        T = FIELD_BEFORE(I - 1) + FIELD_BEFORE(I)
        FIELD_AFTERWARDS(I) = T
C$      TOTAL = TOTAL + CMPLX(T, T) * SHIFT
      END DO
      PRINT *, TOTAL
      END
`;
  for (const version of [19, 22]) {
    const { regions, text } = await runOn({ 's.f': source }, ['scope', '--fix', '--flang', flang(version)]);
    t.match(regions, [{ verdict: 'race-free', isComplete: true }]);
    t.same(clausesOf(regions[0]), {
      t: 'private',
      total: 'reduction',
      field_before: 'shared',
      field_afterwards: 'shared',
      length: 'shared',
      shift: 'shared',
    });
    t.ok(
      text('s.f')
        .split('\n')
        .every((line) => line.length <= 72),
    );
  }
});

t.test("the explorer's device has memory of its own", async (t) => {
  const explored = await runOn(
    { 'm.c': `#include <assert.h>\n${KERNEL}${MAIN.replace('return a[0]', 'assert(a[0] == 1)')}` },
    ['explore'],
  );
  t.same(rulesOf(explored).sort(), ['assertion', 'data-mapping']);
  const short = await runOn({ 'm.c': sample('programs/section-misses-halo-map.c') }, ['explore']);
  t.match(short.findings, [{ message: /outside what is mapped/ }]);
});
