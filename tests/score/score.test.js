import { basename, join, relative } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import t from 'tap';
import { renderScore, scoreFolder } from '../../build/score/index.js';
import { race, region, results } from '../report/sample.js';
import { checkJson, folderWith } from '../support/ompcheck.js';

const KERNELS = {
  'K1-pair-yes.c': '/* x@3:1 is at fault. Data race pair: a[i]@9:5:R vs. a[i+1]@7:5:W */',
  'K2-line-yes.f95': '!Data race pair: x@7:9:W vs. x@7:9:W',
  'K3-sets-yes.cpp': '// Write_set = {j@7:1}\n// Read_set = {j@8:1, j@9:2}',
  'K4-elsewhere-yes.c': '// a@1:1@W vs. a@2:1@R',
  'K5-free-yes.c': '// a@7:1:W vs. a@9:1:R',
  'K6-broken-yes.c': '',
  'K7-free-no.c': '#include "lib/timer.h"\n// #include "unused.h"',
  'K8-bounded-no.c': '',
  'K9-crash-no.c': '',
  util: { 'timer.c': '', 'unused.c': '' },
};

async function check({ files: [file] }) {
  const kind = basename(file).split('-')[1];
  if (kind === 'crash') throw new Error('worker died');
  if (kind === 'broken') return results([], [], [{ file, message: `cannot compile it\n${file}:1:1: error: no` }]);
  if (kind === 'free') return results([], [region(file, 1, 'race-free')]);
  if (kind === 'bounded') return results([], [region(file, 1, 'race-free'), region(file, 2, 'bounded')]);
  return results([race(file, 1, 'a', [[7, 1], [9, 1]])], [region(file, 1, 'race')]);
}

const OPTIONS = { engines: ['combined'], jobs: 2 };

t.test('figures', async (t) => {
  const folder = t.testdir(KERNELS);
  const score = await scoreFolder(folder, check, OPTIONS);
  const [{ all, compiled, kernels }] = score.engines;
  t.strictSame(all, {
    kernels: 9, TP: 4, FP: 2, TN: 1, FN: 2, precision: 4 / 6, recall: 4 / 6, accuracy: 5 / 9, f1: 8 / 12,
    diagnosticOddsRatio: 1, coverage: 6 / 9, lines: { labelled: 5, onPair: 2, onLine: 3 },
  });
  t.match(compiled, { kernels: 8, FN: 1, FP: 2 }, 'a crash of ours is not excused');
  t.strictSame(kernels.slice(0, 4).map(({ lines }) => lines), ['pair', 'line', 'pair', 'elsewhere']);
  const text = renderScore(score, 'text');
  t.match(text, /^F1 +0.667 +0.727$/m);
  t.match(text, 'FN K6-broken-yes.c: error: K6-broken-yes.c:1:1: error: no');
  t.match(text, 'FP K9-crash-no.c: crash: worker died');
  t.strictSame(JSON.parse(renderScore(score, 'json')).engines[0].all, all);
  t.equal((await scoreFolder(folder, check, { ...OPTIONS, explore: true })).engines[0].all.TN, 2);
});

t.test('engines, lanes and support sources', async (t) => {
  const folder = t.testdir(KERNELS);
  const seen = new Set();
  let running = 0;
  let most = 0;
  await scoreFolder(folder, async (program, engine) => {
    seen.add(`${engine} ${program.files.map((file) => relative(folder, file)).join(' ')}`);
    most = Math.max(most, ++running);
    await setImmediate();
    running--;
    return results([]);
  }, { engines: ['mhp', 'polyhedral'], jobs: 3 });
  t.equal(most, 3);
  t.equal(seen.size, 18);
  t.ok(seen.has('polyhedral K7-free-no.c util/timer.c'));
});

t.test('through the command', async (t) => {
  const loop = (body) =>
    `int a[99];\nint main(void) {\n#pragma omp parallel for\nfor (int i = 0; i < 98; i++) ${body}\n}`;
  const cwd = folderWith({
    'a-yes.c': `${loop('a[i] = a[i + 1];')} // a[i]@4:1:W vs. a[i+1]@4:9:R`,
    'b-no.c': `#include "twice.h"\n${loop('twice(&a[i]);')}`,
    'c-no.c': 'not C',
    'twice.h': 'void twice(int *);',
    'lib/twice.c': '#include <twice.h>\nvoid twice(int *p) { *p *= 2; }',
  });
  const [{ all, compiled }] = (await checkJson(['score', '.'], { cwd })).report.engines;
  t.has(all, { TP: 1, TN: 1, FP: 1, lines: { onPair: 1 } });
  t.has(compiled, { kernels: 2, f1: 1 });
});

t.test('subsets', async (t) => {
  const folder = t.testdir({ ...KERNELS, 'list.txt': '\ufeff# two\r\nK1\r\n\r\nK8-bounded-no.c\r\n', empty: {} });
  const chosen = async (...only) => (await scoreFolder(folder, check, { ...OPTIONS, only })).engines[0].kernels
    .map(({ kernel }) => kernel.slice(0, 2)).join(' ');
  t.equal(await chosen('K[1-4]', '!*.f95'), 'K1 K3 K4');
  t.equal(await chosen('!*-yes.*'), 'K7 K8 K9');
  t.equal(await chosen(`@${join(folder, 'list.txt')}`), 'K1 K8');
  await t.rejects(chosen('K0'), /no kernel matches 'K0'/);
  await t.rejects(scoreFolder(join(folder, 'empty'), check, OPTIONS), /no kernel named like/);
  await t.rejects(scoreFolder(join(folder, 'gone'), check, OPTIONS), /cannot list the folder/);
});
