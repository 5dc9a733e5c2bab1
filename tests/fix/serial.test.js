// `--fix` on real programs: the fixed program, run in parallel, prints what the serial build of the original prints.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { checkJson, clang, flang, folderWith, mustRun } from '../support/ompcheck.js';

async function fix(name) {
  const original = readFileSync(new URL(`programs/${name}`, import.meta.url), 'utf8');
  const cwd = folderWith({ [name]: original });
  const { report, code } = await checkJson(['--fix', name], { cwd });
  return { original, fixed: readFileSync(join(cwd, name), 'utf8'), report, code };
}

async function outputs(name, source, flags, teams) {
  const cwd = folderWith({ [name]: source });
  await mustRun(name.endsWith('.c') ? clang() : flang(), [...flags, name, '-o', 'program'], { cwd });
  const runs = teams.map((team) => mustRun('./program', [], { cwd, env: { OMP_NUM_THREADS: String(team) } }));
  return (await Promise.all(runs)).map(({ stdout }) => stdout);
}

async function compareWithSerial(t, name, original, parallel) {
  const [serial] = await outputs(name, original, [], [1]);
  t.strictSame(await outputs(name, parallel, ['-fopenmp'], [1, 3, 4]), [serial, serial, serial]);
}

for (const name of ['clauses.c', 'clauses.f90', 'clauses.f']) {
  t.test(name, async (t) => {
    const { original, fixed, code } = await fix(name);
    const lines = fixed.split('\n').map((line) => line.trim());
    for (const [, expected] of original.matchAll(/FIXED: (.*)/g)) t.ok(lines.includes(expected), expected, { fixed });
    t.equal(code, 0);
    await compareWithSerial(t, name, original, fixed);
  });
}

t.test('no edit changes the result', async (t) => {
  const { original, fixed, report } = await fix('traps.c');
  // A region that still has its race is run serially, so only the edited ones can differ.
  const racy = new Set(report.findings.map(({ region }) => region.line));
  t.ok(racy.size >= 5, 'most have no cure');
  const parallel = fixed.split('\n').filter((_, index) => !racy.has(index + 1)).join('\n');
  await compareWithSerial(t, 'traps.c', original, parallel);
});
