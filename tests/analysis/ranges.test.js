// Each kernel of a clean program is made racy by one small change, and must lose its proof.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { analyseText, programsFolder } from '../support/labelled.js';

const CHANGES = [
  ['(p + 1) * size + p + 1', '(p + 1) * size + p + 2'],
  ['+ 63) & ~63L', '+ 31) & ~31L'],
  ['+ 7) / 8 * 8', '+ 3) / 4 * 4'],
  ['(nx + 2) + x + 1]', '(nx - 1) + x + 1]'],
  ['cell % columns * rows', 'cell % columns * (rows - 1)'],
  ['sums[(first - 1) / width]', 'sums[(first - 1) / (width + 1)]'],
  ['table[i * (n + 1) + j - 1]', 'table[(i - 1) * (n + 1) + j + 1]'],
  ['j < n - 1; j += 2', 'j < n - 1; j += 1'],
  ['((i + j) & 1) == colour', '(j & 1) == colour'],
  ['k / half * 2 * half', 'k / half * half'],
  ['MIN(low + 2 * run, n)', 'MIN(low + 2 * run + 1, n)'],
  ['key[i] % bins', 'key[i] % (bins + 1)'],
  ['j < MIN(left + tile, n)', 'j <= MIN(left + tile, n)'],
];

const clean = readFileSync(join(programsFolder, 'loops/run-time-ranges-clean.c'), 'utf8');
const { regions } = await analyseText(CHANGES.reduce((text, [from, to]) => text.replace(from, to), clean));
t.equal(regions.length, CHANGES.length);
for (const { line, verdict } of regions) t.match(verdict, /^(possible-)?race$/, `line ${line}`);
