// Puts isl.wasm and isl's licence notice into this folder. The build is cached per user under a hash of its recipe.
// Every file appears by a rename, so concurrent runs at worst do the work twice.

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compile, OWN_SOURCES } from './compile.js';
import { fetchSource, ISL_SHA256, ISL_VERSION } from './source.js';

const HERE = dirname(fileURLToPath(import.meta.url));
const PRODUCTS = ['isl.wasm', 'isl-LICENSE.txt'];

function cacheFolder() {
  const hash = createHash('sha256').update(ISL_SHA256);
  for (const name of ['compile.js', ...OWN_SOURCES]) hash.update(readFileSync(join(HERE, name)));
  const home = process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
  return join(home, 'ompcheck-build', `isl-${ISL_VERSION}-${hash.digest('hex').slice(0, 16)}`);
}

function publish(file, bytes) {
  if (existsSync(file) && readFileSync(file).equals(bytes)) return;
  const partial = `${file}.${process.pid}.partial`;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(partial, bytes);
  renameSync(partial, file);
}

/** isl's own licence, and that of imath, the big-number library that it bundles. */
function licenceNotice(islFolder) {
  const read = (name) => readFileSync(join(islFolder, name), 'utf8');
  const imath = /Copyright[^]*?(?=\s*\*\/)/.exec(read('imath/imath.c'))[0].replace(/^ {2}/gm, '');
  const parts = [`isl.wasm holds isl ${ISL_VERSION} and imath.`, read('AUTHORS'), read('LICENSE'), 'imath:', imath];
  return Buffer.from(`${parts.map((part) => part.trim()).join('\n\n')}\n`);
}

async function build() {
  console.error(`Building isl ${ISL_VERSION} for WebAssembly. This takes about two minutes, once.`);
  const scratch = mkdtempSync(join(tmpdir(), 'ompcheck-isl-'));
  try {
    writeFileSync(join(scratch, 'isl.tar.xz'), await fetchSource(scratch));
    execFileSync('tar', ['-xf', 'isl.tar.xz'], { cwd: scratch, stdio: 'pipe' });
    const islFolder = join(scratch, `isl-${ISL_VERSION}`);
    return [Buffer.from(await compile(islFolder, ISL_VERSION)), licenceNotice(islFolder)];
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function main() {
  const cached = PRODUCTS.map((name) => join(cacheFolder(), name));
  const contents = cached.every(existsSync) ? cached.map((file) => readFileSync(file)) : await build();
  PRODUCTS.forEach((name, index) => publish(join(HERE, name), contents[index]));
  try {
    cached.forEach((file, index) => publish(file, contents[index]));
  } catch (error) {
    console.error(`warning: cannot cache the build of isl: ${error.message}`);
  }
}

main().catch((error) => {
  console.error(`error: ${error.message}`);
  process.exitCode = 2;
});
