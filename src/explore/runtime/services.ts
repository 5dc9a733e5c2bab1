// What the libraries need beside memory.
import type { Atomics } from '../threads/atomics.js';
import type { Locks } from '../threads/locks.js';
import type { World } from '../threads/world.js';
import type { Access } from './access.js';

export interface Services {
  access: Access;
  /** Those of the current search. */
  threads(): { world: World; locks: Locks; atomics: Atomics };
  /** The command line, with the program's name. */
  args: string[];
  /** The running thread's own zeroed block for `key`. */
  threadBlock(key: string, size: number): number;
  /** What the program writes to standard output. */
  print(text: string): void;
  assertionFailed(condition: string): void;
  nameOf(pointer: number): string;
}
