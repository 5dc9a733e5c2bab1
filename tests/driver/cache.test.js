import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { Cache } from '../../build/driver/cache/cache.js';
import { checkJson, clang, folderWith, root } from '../support/ompcheck.js';
import { CONFIGURABLE, statistic, verdicts } from './samples.js';

const SHARED = '#define SHARING shared(sum)      \n';
const REDUCED = '#define SHARING reduction(+: sum)\n';

function project() {
  const cwd = folderWith({ 'a.c': `#include "sharing.h"\n${CONFIGURABLE}`, 'late/sharing.h': SHARED, 'early/x': '' });
  const cache = folderWith();
  const run = async (options = [], flags = []) => {
    const args = ['a.c', '--stats', ...options, '--', '-Iearly', '-Ilate', ...flags];
    const outcome = await checkJson(args, { cwd, env: { OMPCHECK_CACHE: cache } });
    const lesserWork = statistic(outcome, 'results from the cache') === 0 ? 'analysed' : 'kept';
    return [...verdicts(outcome.report), statistic(outcome, 'units compiled') > 0 ? 'compiled' : lesserWork];
  };
  return { cwd, cache, run };
}

t.test('only what has changed is done again', async (t) => {
  const { cwd, run } = project();
  t.same(await run(), ['race', 'compiled']);
  t.same(await run(), ['race', 'kept']);
  t.same(await run(['--enable', 'order-race']), ['race', 'analysed'], 'another option');
  t.same(await run([], ['-DX']), ['race', 'compiled'], 'another flag');
  t.same(await run(['--clang', clang(19)]), ['race', 'compiled'], 'another compiler');
  t.same(await run(['--no-cache']), ['race', 'compiled']);

  const header = join(cwd, 'late/sharing.h');
  const { atime, mtime } = statSync(header);
  writeFileSync(header, REDUCED);
  utimesSync(header, atime, mtime);
  t.same(await run(), ['race-free', 'compiled'], 'a header of the same size and time');
  writeFileSync(join(cwd, 'early/sharing.h'), SHARED);
  t.same(await run(), ['race', 'compiled'], 'a new header that hides the old one');
});

t.test('a header that a source has asked for may appear later', async (t) => {
  const source = readFileSync(join(root, 'tests/driver/programs/has-include.c'), 'utf8');
  for (const [probe, header] of [
    ['#if __has_include("opt.h")', 'opt.h'],
    ['#if __has_include(<opt.h>)', 'inc/opt.h'],
    ['#define HAS(x) __has_include(x)\n#define NAME "opt.h"\n#if HAS(NAME)', 'inc/opt.h'],
    ['#define QUOTE(x) #x\n#if __has_include(QUOTE(opt.h))', 'opt.h'],
  ]) {
    const cwd = folderWith({ 'a.c': source.replace(/.*/, probe), 'inc/x': '' });
    const run = async () => verdicts((await checkJson(['a.c', '--', '-Iinc'], { cwd })).report);
    t.same(await run(), ['race-free']);
    writeFileSync(join(cwd, header), '#define FAST\n');
    t.same(await run(), ['race'], probe);
  }
});

t.test('concurrent runs agree, and damaged entries are misses', async (t) => {
  const { cache, run } = project();
  t.same((await Promise.all([run(), run(), run()])).map(([verdict]) => verdict), ['race', 'race', 'race']);
  t.same(readdirSync(join(cache, 'v1/scratch')), []);
  const entries = join(cache, 'v1/entries');
  for (const suffix of ['.ll', '.json']) {
    for (const name of readdirSync(entries)) if (name.endsWith(suffix)) writeFileSync(join(entries, name), '{"key":');
    t.same(await run(), ['race', 'compiled'], suffix);
  }
  t.same(await run(), ['race', 'kept']);
});

t.test('a cache that cannot be made only costs time', async (t) => {
  const { cwd } = project();
  const outcome = await checkJson(['a.c', '--', '-Ilate'], { cwd, env: { OMPCHECK_CACHE: join(cwd, 'a.c/cache') } });
  t.same(verdicts(outcome.report), ['race']);
  t.match(outcome.stderr, /warning: cannot write to .*nothing is cached/);
});

t.test('the cap evicts what was used longest ago', async (t) => {
  process.env.OMPCHECK_CACHE_MB = '1';
  const folder = folderWith();
  const cache = new Cache(folder);
  const keys = ['used', 'idle', 'new'];
  for (const key of keys.slice(0, 2)) cache.write(key, 'x'.repeat(400_000));
  for (const name of readdirSync(join(folder, 'entries'))) utimesSync(join(folder, 'entries', name), 1, 1);
  cache.read('used');
  cache.write('new', 'x'.repeat(400_000));
  cache.trim();
  t.same(keys.filter((key) => cache.read(key)), ['used', 'new']);
});
