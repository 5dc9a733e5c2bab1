// Measures how the time of a check grows with the program: `npm run scaling`.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bin } from './project.js';
import { setUpToRun } from './setup.js';

const SMALL = 300;
const ROUNDS = 3;

const lines = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('\n');
const loop = (body) => `#pragma omp parallel for\nfor (int i = 1; i < n; i++) {\n${body}\n}`;

/** All are race-free, so no search ends early. */
const PROGRAMS = {
  'regions, a function each': (count) => lines(count, (k) => {
    return `void f${k}(int n, double *a, double *b) {\n${loop(`a[i] = b[i - 1] + ${k};`)}\n}`;
  }),
  'regions in main': (count) => `double a[9999], b[9999];\nint main(int n, char **words) {
    ${lines(count, (k) => loop(k % 2 ? `a[i] = b[i - 1] + ${k};` : `b[i] = a[i - 1] + ${k};`))}\n}`,
  'accesses to one array': (count) => `void f(int n, double (*a)[${count + 1}]) {
    ${loop(lines(count, (k) => `a[i][${k}] += a[i][${k + 1}];`))}\n}`,
  'accesses under conditions': (count) => `void f(int n, double (*a)[${count + 1}]) {
    ${loop(lines(count, (k) => `if (a[i][${k}] > 0) a[i][${k + 1}] = 0;`))}\n}`,
  'accesses to many arrays': (count) => `${lines(count + 1, (k) => `double a${k}[9999];`)}\nvoid f(int n) {
    ${loop(lines(count, (k) => `a${k}[i] += a${k + 1}[i];`))}\n}`,
};

setUpToRun([]);
const folder = mkdtempSync(join(tmpdir(), 'ompcheck-scaling-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

function medianSeconds(source) {
  const file = join(folder, 'generated.c');
  writeFileSync(file, source);
  const times = Array.from({ length: ROUNDS }, () => {
    const started = performance.now();
    const command = [bin, file, '--no-cache', '--fail-on', 'unknown'];
    const { status, stdout, stderr } = spawnSync(process.execPath, command, { encoding: 'utf8' });
    if (status !== 0) throw new Error(`the program is not proved race-free:\n${stdout.slice(-500)}${stderr}`);
    return (performance.now() - started) / 1000;
  });
  return times.sort((one, other) => one - other)[ROUNDS >> 1];
}

console.log(`| | ${SMALL}, s | ${10 * SMALL}, s | ratio |\n|---|--:|--:|--:|`);
for (const [name, make] of Object.entries(PROGRAMS)) {
  const [small, large] = [SMALL, 10 * SMALL].map((count) => medianSeconds(make(count)));
  console.log(`| ${name} | ${small.toFixed(2)} | ${large.toFixed(2)} | ${(large / small).toFixed(1)} |`);
}
