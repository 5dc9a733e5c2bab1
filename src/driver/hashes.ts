// Hashes for the cache.

import { createRequire } from 'node:module';

let crypto: typeof import('node:crypto') | undefined;

/** Loading node:crypto takes several milliseconds, so it waits until a compiler is running. */
export function loadHashes(): typeof import('node:crypto') {
  return crypto ??= createRequire(import.meta.url)('node:crypto') as typeof import('node:crypto');
}

export function contentHash(data: string | Uint8Array): string {
  return loadHashes().createHash('sha256').update(data).digest('hex').slice(0, 32);
}

/** A file name for a key. It is weak, so the entry holds the whole key for comparison. */
export function nameFor(key: string): string {
  let low = 0x811c9dc5;
  let high = key.length;
  for (let at = 0; at < key.length; at++) {
    low = Math.imul(low ^ key.charCodeAt(at), 0x01000193);
    high = Math.imul((high << 5 | high >>> 27) ^ low, 0x5bd1e995);
  }
  return [high, low].map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
}
