// A clause counts the same when a macro writes it, and only a unit with such macros is preprocessed a second time.
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { checkJson, clang, folderWith } from '../support/ompcheck.js';

/** Clang ends the loop with a barrier in any case, so only the directive's text tells whether this races. */
const loop = (macros, directive) => `${macros}
int a[100], b, x;
void f(void) {
#pragma omp parallel
  {
${directive}
    for (int i = 0; i < 100; i++) a[i] = x = i;
#pragma omp single
    b = a[99];
  }
}
`;

const workshare = (macros, end) => `${macros}
subroutine f(a, s)
  real :: a(1000), s
  !$omp parallel
  !$omp workshare
  a = 1
${end}
  !$omp single
  s = a(1000)
  !$omp end single
  !$omp end parallel
end
`;

const OMP = '#define PRAGMA(text) _Pragma(#text)\n#define OMP(...) PRAGMA(omp __VA_ARGS__)';

/** Each takes `nowait` or nothing, and gives the files and the flags. */
const SPELLINGS = {
  'a directive from a header': (word) => [
    { 'a.c': loop('#include "a.h"', `OMP(for lastprivate(x)\n${word})`), 'a.h': OMP },
  ],
  'a clause from the command line': (word) => [
    { 'a.c': loop('', '#pragma omp for lastprivate(x) \\\n WAIT') },
    `-DWAIT=${word}`,
  ],
  'the second of two directives in one macro': (word) => [
    {
      'a.c': loop(
        `${OMP}\n#define BOTH(clause) OMP(for nowait) for (int k = 0; k < 9; k++); OMP(for lastprivate(x) clause)`,
        `BOTH(${word})`,
      ),
    },
  ],
  'an attribute': (word) => [{ 'a.cpp': loop('', `[[omp::directive(for lastprivate(x) ${word})]]`) }],
  'a macro in Fortran': (word) => [{ 'a.F90': workshare(`#define WAIT ${word}`, '!$omp end workshare WAIT') }],
  'a Fortran directive that #if picks': (word) => [
    { 'a.F90': workshare('', `#if 0\n!$omp end workshare\n#else\n!$omp end workshare ${word}\n#endif`) },
  ],
};

for (const [name, spell] of Object.entries(SPELLINGS)) {
  await t.test(name, async (t) => {
    const verdicts = ['nowait', ''].map(async (word) => {
      const [files, ...flags] = spell(word),
        { report } = await checkJson([Object.keys(files)[0], '--no-cache', '--', ...flags], { cwd: folderWith(files) });
      return report.regions.map(({ verdict }) => verdict);
    });
    t.same(await Promise.all(verdicts), [['race'], ['race-free']]);
  });
}

await t.test('a directive whose code the compiler drops is an error, and no proof', async (t) => {
  const source = 'int x;\nvoid f(void) {\n#pragma omp parallel masked taskloop\nfor (int i = 0; i < 9; i++) x++;\n}\n',
    { code, report } = await checkJson(['a.c', '--clang', clang(19)], { cwd: folderWith({ 'a.c': source }) });
  t.equal(code, 2);
  t.match(report.errors, [{ message: /no code for 'masked taskloop'/ }]);
});

await t.test('the preprocessor runs only where a macro may hide a clause, and not again from the cache', async (t) => {
  const cwd = folderWith({
    clang: `#!/bin/sh\necho "$@" >> calls\nexec ${clang()} "$@"\n`,
    'plain.c': loop('#define N 4\n_Pragma("once")', '#pragma omp for lastprivate(x) nowait collapse(N / N)'),
    'macro.c': loop(OMP, 'OMP(for lastprivate(x) nowait)'),
  });
  chmodSync(join(cwd, 'clang'), 0o755);
  for (const file of ['plain.c', 'macro.c', 'macro.c']) {
    const { report } = await checkJson([file, '--clang', join(cwd, 'clang')], {
      cwd,
      env: { OMPCHECK_CACHE: join(cwd, 'cache') },
    });
    t.match(report.regions, [{ verdict: 'race' }], file);
  }
  t.match(readFileSync(join(cwd, 'calls'), 'utf8').match(/ -E .*/g), { length: 1, 0: /macro\.c$/ });
});
