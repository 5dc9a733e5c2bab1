// What the tests share: running the built command with a cache of its own, finding compilers, temporary folders.

import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const bin = join(root, 'dist/lib/ompcheck.js');

const base = realpathSync(mkdtempSync(join(tmpdir(), 'ompcheck-test-')));
process.on('exit', () => rmSync(base, { recursive: true, force: true }));

// Also for tests that call the driver or the library in their own process.
process.env.OMPCHECK_CACHE = join(base, 'cache');
for (const name of ['OMPCHECK_CLANG', 'OMPCHECK_FLANG', 'OMPCHECK_CACHE_MB', 'FORCE_COLOR']) delete process.env[name];

/** A new folder that holds `files`, given as `{ 'relative/path': text or bytes }`. It goes when the test file ends. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(base, 'case-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The path of a program on PATH. `npm test` installs them all, so a missing one is an error and not a skip. */
export function which(...names) {
  const places = names.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
  const found = places.find((place) => existsSync(place));
  if (!found) throw new Error(`${names[0]} is not installed; 'npm test' installs it`);
  return found;
}

export const CLANG_VERSIONS = [14, 19, 22];
export const FLANG_VERSIONS = [19, 22];
export const clang = (version = 22) => which(`clang-${version}`);
export const flang = (version = 22) => which(`flang-${version}`, `flang-new-${version}`);

/** Resolves to `{ code, signal, stdout, stderr }`; its `child` is the process. `env` adds to the environment. */
export function run(program, args, { cwd = root, env = {} } = {}) {
  // tap adds its loaders to the environment of whatever Node spawns. They double a child's start-up and catch signals.
  const child = spawn('/usr/bin/env', ['-u', 'NODE_OPTIONS', program, ...args], {
    cwd, env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    child[name].setEncoding('utf8').on('data', (text) => { output[name] += text; });
  }
  const finished = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => resolve({ code, signal, ...output }));
  });
  return Object.assign(finished, { child });
}

/** Like `run`, for a step that prepares a test: failing is an error. */
export async function mustRun(program, args, options) {
  const outcome = await run(program, args, options);
  if (outcome.code !== 0) throw new Error(`${program} ${args.join(' ')} failed:\n${outcome.stdout}${outcome.stderr}`);
  return outcome;
}

export function ompcheck(args, options) {
  return run(process.execPath, [bin, ...args], options);
}

/** Like `ompcheck`, with the JSON report as `report`. */
export async function checkJson(args, options) {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const outcome = await ompcheck(args.toSpliced(end, 0, '--format', 'json'), options);
  if (!outcome.stdout) throw new Error(`ompcheck ${args.join(' ')} wrote no report:\n${outcome.stderr}`);
  return { ...outcome, report: JSON.parse(outcome.stdout) };
}
