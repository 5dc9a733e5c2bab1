// The undo log that lets the search return to an earlier state. Every change to an object that outlives a choice
// must go through it. Until the first choice there is nothing to return to, and nothing is logged.
import { outOfMemory } from './stop.js';

const LONGEST = 3 * 8_000_000;

export class Trail {
  active = false;
  /** Changes whenever a state is marked or restored, so that a page is saved once between two such moments. */
  generation = 1;
  /** Triples: what was changed, the key, the old value. */
  private readonly entries: unknown[] = [];

  set<Target extends object, Key extends keyof Target>(target: Target, key: Key, value: Target[Key]): void {
    if (this.active) this.log(target, key, target[key]);
    target[key] = value;
  }

  /** `undefined` deletes the key. */
  put<Key, Value>(map: Map<Key, Value>, key: Key, value: Value | undefined): void {
    if (this.active) this.log(map, key, map.get(key));
    if (value === undefined) map.delete(key);
    else map.set(key, value);
  }

  onUndo(undo: () => void): void {
    if (this.active) this.log(undo, undefined, undefined);
  }

  mark(): number {
    this.active = true;
    this.generation++;
    return this.entries.length;
  }

  undo(mark: number): void {
    const { entries } = this;
    while (entries.length > mark) {
      const old = entries.pop();
      const key = entries.pop();
      const target = entries.pop();
      if (typeof target === 'function') target();
      else if (!(target instanceof Map)) (target as Record<string, unknown>)[key as string] = old;
      else if (old === undefined) target.delete(key);
      else target.set(key, old);
    }
    this.generation++;
  }

  reset(): void {
    this.entries.length = 0;
    this.active = false;
    this.generation++;
  }

  private log(target: unknown, key: unknown, old: unknown): void {
    if (this.entries.push(target, key, old) > LONGEST) outOfMemory();
  }
}
