// Each program in twins/ is clean as it stands, and has one fault when compiled with -DFAULTY. A mark such as
// `// RACE` stands on each line that the finding may name.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { explore } from '../../build/explore/index.js';
import { root } from '../support/ompcheck.js';
import { compile, systemFolders } from './harness.js';

const folder = join(root, 'tests/explore/twins');
const RULES = {
  RACE: 'data-race',
  'LOCK-DEADLOCK': 'lock-deadlock',
  'BARRIER-DEADLOCK': 'barrier-deadlock',
  MISMATCH: 'worksharing-mismatch',
  'OUT-OF-BOUNDS': 'out-of-bounds',
  ASSERTION: 'assertion',
};
/** The older compilers differ in how they lower these. */
const ON_EVERY_COMPILER = /^(ordered-collapse|task-depend|simd-safelen|teams|reduction|fortran-loop)\b/;

function marksOf(file) {
  return readFileSync(file, 'utf8')
    .split('\n')
    .flatMap((text, index) => {
      const marks = /(?:\/\/|!) ([A-Z][-A-Z ]+)$/.exec(text)?.[1].split(' ') ?? [];
      return marks.map((mark) => ({ rule: RULES[mark], line: index + 1 }));
    });
}

for (const name of readdirSync(folder)) {
  const older = name.endsWith('.f90') ? [19] : [14, 19];
  for (const version of [22, ...(ON_EVERY_COMPILER.test(name) ? older : [])]) {
    await t.test(`${name}, version ${version}`, async (t) => {
      const file = join(folder, name);
      const preprocess = name.endsWith('.f90') ? ['-cpp'] : [];
      const programs = [[], ['-DFAULTY']].map((flags) => compile(file, { version, flags: [...preprocess, ...flags] }));
      const [clean, faulty] = (await Promise.all(programs)).map((program) => explore(program, { systemFolders }));

      t.same([clean.findings, clean.warnings], [[], []], 'nothing in the clean twin');
      t.same(new Set(clean.regions.map(({ verdict }) => verdict)), new Set(['bounded']));

      const marks = marksOf(file);
      t.same(new Set(faulty.findings.map(({ rule }) => rule)), new Set(marks.map(({ rule }) => rule)));
      for (const { rule, locations, schedule } of faulty.findings) {
        const stray = locations.filter(({ line }) => !marks.some((mark) => mark.rule === rule && mark.line === line));
        t.same(stray, [], `${rule} is on marked lines`);
        t.ok(schedule.length > 0 && schedule.length <= 12, 'with a short schedule');
      }
    });
  }
}
