// The table and the pointer facts at work: findings are on the lines marked RACE, and every other region is proved.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { checkJson, root } from '../support/ompcheck.js';

const folder = join(root, 'tests/library/programs');

for (const name of readdirSync(folder)) {
  t.test(name, async (t) => {
    const lines = readFileSync(join(folder, name), 'utf8').split('\n');
    const marked = lines.flatMap((line, index) => (line.endsWith('// RACE') ? [index + 1] : []));
    const { report } = await checkJson([join(folder, name)]);
    t.same([...new Set(report.findings.map(({ locations }) => locations[0].line))], marked);
    const unproved = report.regions.filter(({ verdict }) => verdict !== 'race-free');
    t.same(unproved.map(({ line }) => line + 1), marked);
  });
}
