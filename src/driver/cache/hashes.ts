// Hashes for the cache.

import { createHash } from 'node:crypto';

export function contentHash(data: string | Uint8Array): string {
  return createHash('sha256').update(data).digest('hex').slice(0, 32);
}

/** A file name for a key. It is weak, so the entry holds the whole key; but it needs no module loaded. */
export function nameFor(key: string): string {
  let low = 0x811c9dc5;
  let high = key.length;
  for (let at = 0; at < key.length; at++) {
    low = Math.imul(low ^ key.charCodeAt(at), 0x01000193);
    high = Math.imul((high << 5 | high >>> 27) ^ low, 0x5bd1e995);
  }
  return [high, low].map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
}
