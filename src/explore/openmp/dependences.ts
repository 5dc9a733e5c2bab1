// The `depend` clause: which earlier sibling tasks a task has to wait for.
import type { Access } from '../runtime/access.js';
import type { OpenMp } from './openmp.js';
import { itemsOf, type DependenceSet, type OpenMpStrand } from './state.js';

/** The flags of `kmp_depend_info`. `out` and `inout` both set the two lowest. */
const OUT = 3;
const MUTEX = 4;
const ALL_MEMORY = 0x80;
const ENTRY_SIZE = 24;
/** The key under which the last task that depends on all memory is kept. */
const EVERYWHERE = -1;

/** By address, how the task uses it. */
export type Dependences = Map<number, number>;

export function readDependences(access: Access, ...lists: [count: number, pointer: number][]): Dependences {
  const dependences: Dependences = new Map();
  for (const [count, pointer] of lists) {
    for (let entry = pointer; entry < pointer + count * ENTRY_SIZE; entry += ENTRY_SIZE) {
      const flags = access.integer(entry + 16, 1) & 0xff;
      const address = flags & ALL_MEMORY ? EVERYWHERE : access.integer(entry, 8);
      const kind = flags & 2 || flags & ALL_MEMORY ? OUT : flags;
      dependences.set(address, (dependences.get(address) ?? kind) === kind ? kind : OUT);
    }
  }
  return dependences;
}

/** In a fixed order, so that taking their locks cannot deadlock. */
export function mutuallyExclusive(dependences: Dependences): number[] {
  return [...dependences]
    .filter(([, kind]) => kind === MUTEX)
    .map(([address]) => address)
    .sort((a, b) => a - b);
}

const joins = (set: DependenceSet | undefined, kind: number): boolean => set?.kind === kind && kind !== OUT;

/** Without `task`, for a wait that the creator does itself; that waits for tasks in a mutually exclusive set too. */
export function predecessorsOf(omp: OpenMp, dependences: Dependences, task?: OpenMpStrand): OpenMpStrand[] {
  const { task: parent, trail } = omp;
  if (dependences.size === 0) return [];
  const table = parent.dependences ?? new Map<number, DependenceSet>();
  const everything = dependences.has(EVERYWHERE);
  const lists = everything ? [...table.values()].map(({ members }) => members) : [table.get(EVERYWHERE)?.members];
  const updated = everything && task ? new Map<number, DependenceSet>() : table;
  for (const [address, kind] of dependences) {
    const set = table.get(address);
    const joining = joins(set, kind) && (task !== undefined || kind !== MUTEX);
    const before = joining ? set?.before : set?.members;
    lists.push(before);
    if (task)
      trail.put(updated, address, { kind, before, members: { item: task, next: joining ? set?.members : undefined } });
  }
  trail.set(parent, 'dependences', updated);
  return [...new Set(lists.flatMap((list) => itemsOf(list)))];
}
