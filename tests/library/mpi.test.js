// MPI's counts, statuses and placeholders, with the real headers and with the stand-in for the Fortran module.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { markedLines } from '../support/labelled.js';
import { checkJson, mustRun, root } from '../support/ompcheck.js';

const folder = join(root, 'tests/library/mpi');
const { stdout } = await mustRun('mpicc', ['-show']);
const includes = stdout.split(/\s+/).filter((word) => word.startsWith('-I'));

for (const name of readdirSync(folder)) {
  await t.test(name, async (t) => {
    const file = join(folder, name),
      marked = markedLines(file, 'RACE');
    const { report } = await checkJson([file, '--', ...includes]);
    t.same(
      report.regions.map(({ verdict }) => verdict),
      [name.includes('-race.') ? 'race' : 'race-free'],
    );
    t.ok(report.findings.every(({ locations }) => locations.some(({ line }) => marked.includes(line))));
  });
}
