// Measures how the time of a check grows with the program: `npm run scaling`, or `npm run scaling -- tasks` for the
// rows whose names match. The time is CPU time, the compiler's included.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bin } from './project.js';
import { PROGRAMS } from './scaling-programs.js';
import { setUpToRun } from './setup.js';

const SMALL = 100;
const ROUNDS = Number(process.env.ROUNDS ?? 3);
const wanted = new RegExp(process.argv[2] ?? '');

setUpToRun([]);
const folder = mkdtempSync(join(tmpdir(), 'ompcheck-scaling-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

/** The shell's `times` gives the user and system time of the check and of all that it started. */
function cpuSeconds(file, verdict) {
  const command = [process.execPath, bin, file, '--no-cache', '--format', 'json'];
  const { stdout, stderr } = spawnSync('sh', ['-c', '"$@"; times >&2', 'sh', ...command], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const regions = stdout === '' ? [] : JSON.parse(stdout).regions;
  if (regions.length === 0 || regions.some((region) => region.verdict !== verdict))
    throw new Error(`the verdict is not '${verdict}':\n${JSON.stringify(regions).slice(0, 500)}\n${stderr}`);
  const children = [...stderr.matchAll(/(\d+)m([\d.]+)s/g)].slice(-2);
  return children.reduce((sum, [, minutes, seconds]) => sum + 60 * minutes + Number(seconds), 0);
}

function medianSeconds(source, verdict) {
  const file = join(folder, 'generated.c');
  writeFileSync(file, source);
  const times = Array.from({ length: ROUNDS }, () => cpuSeconds(file, verdict));
  return times.sort((one, other) => one - other)[ROUNDS >> 1];
}

console.log(`| Program | Verdict | ${SMALL}, s | ${10 * SMALL}, s | Ratio |\n|---|---|--:|--:|--:|`);
for (const [name, { make, verdict }] of Object.entries(PROGRAMS).filter(([name]) => wanted.test(name))) {
  const [small, large] = [SMALL, 10 * SMALL].map((size) => medianSeconds(make(size), verdict));
  const figures = [small.toFixed(2), large.toFixed(2), (large / small).toFixed(1)];
  console.log(`| ${[name, verdict, ...figures].join(' | ')} |`);
}
