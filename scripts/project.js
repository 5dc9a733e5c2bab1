// What the scripts know about this checkout. It imports no package, because the set-up runs before any is installed.

import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
export const bin = join(root, 'dist/lib/ompcheck.js');

export function hashOf(files) {
  const hash = createHash('sha256').update(process.version);
  for (const file of files) hash.update(`${file}\0`).update(readFileSync(join(root, file)));
  return hash.digest('hex').slice(0, 16);
}

/** Of everything that the built program depends on. */
export function sourceHash() {
  const files = ['src', 'scripts', 'wasm']
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((file) => join(folder, file)))
    .filter((file) => !/\.(wasm|txt)$/.test(file) && statSync(join(root, file)).isFile());
  return hashOf(['package.json', ...files.sort()]);
}

/** A stamp in a generated folder says what the folder was made from. */
export function writeStamp(folder, hash) {
  writeFileSync(join(root, folder, '.stamp'), hash);
}

export function hasStamp(folder, hash) {
  const file = join(root, folder, '.stamp');
  return existsSync(file) && readFileSync(file, 'utf8') === hash;
}
