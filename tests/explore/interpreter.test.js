// The interpreter and its libraries, against what the same program prints when it is really run.
import { join } from 'node:path';
import t from 'tap';
import { clang, flang, folderWith, mustRun, root } from '../support/ompcheck.js';
import { compile, compileText, exploreText, observe } from './harness.js';

const ARGS = ['ab'];
const VARIANTS = {
  'arithmetic.c': [{}, { version: 14 }, { level: ['-O2', '-fno-vectorize', '-fno-slp-vectorize'] }],
  'library.c': [{}, { version: 14 }, { level: ['-O0'] }],
  'classes.cpp': [{}],
  'arrays.f90': [{}, { version: 19 }],
};

for (const [name, variants] of Object.entries(VARIANTS)) {
  await t.test(name, async (t) => {
    const file = join(root, 'tests/explore/serial', name);
    const cwd = folderWith();
    const isFortran = name.endsWith('.f90');
    const libraries = name.endsWith('.cpp') ? ['-lstdc++', '-lm'] : ['-lm'];
    await mustRun(isFortran ? flang() : clang(), ['-w', file, '-o', 'real', ...libraries], { cwd });
    const { stdout } = await mustRun(join(cwd, 'real'), ARGS);
    for (const variant of variants) {
      const { printed, doubt, findings } = observe(await compile(file, variant), { args: ARGS });
      t.same([doubt, findings], [undefined, []]);
      t.equal(printed.join(''), stdout, JSON.stringify(variant));
    }
  });
}

await t.test('names and strings in the input never become code', async (t) => {
  const program = await compileText(String.raw`
    int puts(const char *);
    int odd(void) __asm__("x\");throw 1;//");
    int value __asm__("'+process.exit(1)+'") = 1;
    int odd(void) { return puts("*/\"'+process.exit(1)") + value; }
    int main(void) { return odd(); }`);
  const { printed, doubt } = observe(program);
  t.same([printed, doubt], [['*/"\'+process.exit(1)\n'], undefined]);
});

await t.test('what cannot be run ends the search, with the cause', async (t) => {
  const causes = [
    ['system("true");', /cannot run 'system' \(program.c:5\)/],
    ['fopen("input", "r");', /reads a file/],
    ['extern int elsewhere; count = elsewhere;', /uses 'elsewhere'/],
    ['__asm__("cpuid");', /inline assembly/],
    ['count = 1 / count;', /divides by zero/],
    ['main();', /overflows its stack/],
    ['while (count >= 0) count = 1;', /step budget is spent/],
    ['while (malloc(1 << 20)) {}', /memory budget is spent/],
  ];
  for (const [statement, cause] of causes) {
    const source = `#include <stdio.h>\n#include <stdlib.h>\nint count;\nint main(void) {\n${statement}
      #pragma omp parallel
      {} }`;
    const { regions, warnings } = await exploreText(source, { budgets: { steps: 2e7, memory: 2 ** 24 } });
    t.match(warnings.concat(regions.map(({ reason }) => reason))[0], cause, statement);
    t.notOk(regions.some(({ verdict }) => verdict !== 'unknown'));
  }
});
