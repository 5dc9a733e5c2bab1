// `--explore` and `explore` as a user meets them: what becomes of each kind of static result.
import t from 'tap';
import { checkJson, folderWith } from '../support/ompcheck.js';

/** The subscripts come out of a loop that only running it can follow. */
const scatter = (body, before = '') => `#include <stdio.h>
#include <stdlib.h>
int target[16], index_[16];
int main(int argc, char **argv) {
  int step = argc > 1 ? atoi(argv[1]) : 5;
  for (int i = 1; i < 16; i++) index_[i] = (index_[i - 1] * 9 + step) % 16; ${before}
#pragma omp parallel for
  for (int i = 0; i < 16; i++) {
    ${body}
  }
  return 0;
}
`;

const cwd = folderWith({
  'scatter.c': scatter('target[index_[i]] = i;'),
  'guarded.c': scatter('if (step > 100)\n      target[index_[i]] = i;'),
  'reads.c': scatter('target[index_[i]] = i;', 'fopen("input", "r");'),
  'proved.c': scatter('target[i] = i;', 'fopen("input", "r");'),
  'library.c': 'void f(int *a, int *b) {\n#pragma omp parallel for\nfor (int i = 0; i < 9; i++) a[b[i]] = 1;\n}\n',
  'team.c': `#include <omp.h>
int cells[4];
int main(void) {
#pragma omp parallel
  cells[omp_get_thread_num() % 4] = 1;
}`,
  'scatter.f90': `program scatter
  integer :: cells(0:15), order(0:15), i
  order(0) = 0
  do i = 1, 15
    order(i) = mod(order(i - 1) * 9 + 5, 16)
  end do
!$omp parallel do
  do i = 0, 15
    cells(order(i)) = i
  end do
end program`,
});
const check = (...args) => checkJson(args, { cwd });
const summary = ({ code, report }) => [
  code,
  ...report.regions.map(({ verdict }) => verdict),
  ...report.findings.map(({ certainty }) => certainty),
];

await t.test('a finding is dismissed or confirmed, by the input', async (t) => {
  t.same(summary(await check('scatter.c')), [1, 'possible-race', 'possible']);
  const dismissed = await check('--explore', 'scatter.c');
  t.same(summary(dismissed), [0, 'bounded']);
  t.match(dismissed.report.regions[0].reason, /no arguments and up to 3 threads/);
  t.same(summary(await check('--explore', 'scatter.f90')), [0, 'bounded']);

  const confirmed = await check('--explore', '--args', '4', 'scatter.c');
  t.same(summary(confirmed), [1, 'race', 'definite']);
  t.match(confirmed.report.findings[0], {
    message: "data race on 'target'",
    witness: /^iteration \d+ on thread 1 writes target\[\d+\] while iteration \d+ on thread 0 writes it$/,
    schedule: [
      { thread: 'thread 0', line: 9 },
      { thread: 'thread 1', line: 9 },
    ],
  });
  t.equal((await check('--explore', '--args', '4', 'scatter.c')).stdout, confirmed.stdout, 'the same on every run');
});

await t.test('a finding stays if its code did not run, or the search did not finish', async (t) => {
  t.same(summary(await check('--explore', 'guarded.c')), [1, 'possible-race', 'possible']);
  for (const [file, cause] of [
    ['reads.c', /reads a file \(reads.c:6\)/],
    ['library.c', /no 'main'/],
  ]) {
    const outcome = await check('--explore', file);
    t.same(summary(outcome), [1, 'possible-race', 'possible']);
    t.match(outcome.stderr, cause);
  }
});

await t.test('nothing runs if all is proved', async (t) => {
  const outcome = await check('--explore', 'proved.c');
  t.same([...summary(outcome), outcome.stderr], [0, 'race-free', '']);
});

await t.test('--threads bounds the team', async (t) => {
  t.same(summary(await check('explore', '--threads', '4', 'team.c')), [0, 'bounded']);
  t.same(summary(await check('explore', '--threads', '5', 'team.c')), [1, 'race', 'definite']);
});
