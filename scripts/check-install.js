// `npm run check-install`: installs ompcheck into empty folders, from `npm pack`'s tarball and from a git+file:// URL
// of the last commit, and uses each copy as a command, as a library and through CMake.

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root } from './project.js';

const scratch = mkdtempSync(join(tmpdir(), 'ompcheck-install-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
// npm passes this checkout's settings on to the scripts that it runs.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('npm_')));
env.OMPCHECK_CACHE = join(scratch, 'cache');

function run(cwd, [program, ...args], expected = 0) {
  const { status, stdout, stderr } = spawnSync(program, args, { cwd, env, encoding: 'utf8' });
  assert.equal(status, expected, `${program} ${args.join(' ')}\n${stdout}${stderr}`);
  return stdout;
}

const LIBRARY_USER = `import { check, type Report } from 'ompcheck';
const report: Report = await check({ files: ['examples/dot.c'] });
console.log(report.findings[0].variable);
`;

function tryInstalling(name, specifier) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  run(folder, ['npm', 'install', '--no-audit', '--no-fund', specifier]);
  cpSync(join(root, 'examples'), join(folder, 'examples'), { recursive: true });

  const ompcheck = join(folder, 'node_modules/.bin/ompcheck');
  assert.match(run(folder, [ompcheck, 'examples/stencil.c'], 1), /error: data race on 'b'/);
  assert.match(run(folder, [ompcheck, 'graph', '--format', 'svg', 'examples/stencil.c']), /<svg/);

  writeFileSync(join(folder, 'user.mts'), LIBRARY_USER);
  run(folder, [join(root, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', 'user.mts']);
  assert.equal(run(folder, [process.execPath, 'user.mjs']), 'sum\n');

  const helper = run(folder, [ompcheck, 'cmake-dir']).trim();
  run(folder, ['cmake', '-S', 'examples/cmake', '-B', 'build', `-DOmpcheck_DIR=${helper}`]);
  assert.match(run(folder, ['cmake', '--build', 'build']), /data race on 'heat'/);
  console.log(`ok: installed from ${name}`);
}

const [packed] = Object.values(JSON.parse(run(root, ['npm', 'pack', '--json', '--pack-destination', scratch])));
const shipped = packed.files.map(({ path }) => path);
assert.deepEqual(shipped.filter((path) => /^(tests|src|scripts)\//.test(path)), []);
assert.ok(shipped.includes('wasm/isl-LICENSE.txt'));

tryInstalling('tarball', join(scratch, packed.filename));
tryInstalling('git', `git+${pathToFileURL(root).href.replace(/\/$/, '')}`);
