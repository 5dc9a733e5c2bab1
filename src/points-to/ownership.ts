// Proves that the cells of an array of pointers lead to distinct blocks, as after `row[i] = malloc(n)`:
// every store to them must store a block that was allocated for that one execution of that one store.
import { type Address, type Block, type Copy, Exposure } from './blocks.js';
import type { Code, Writer } from './code.js';
import type { CallConstraint, Source } from './constraints.js';
import type { Memory } from './memory.js';
import { add, keyOf, type Offsets, within } from './offsets.js';
import { Extent } from './overlap.js';
import type { Overlap } from './pointer-facts.js';

/** An array that is moved within itself leads to ever other cells. */
const mostMoves = 100;

export function ownershipOf(memory: Memory, cells: readonly Address[]): Overlap {
  let answer: Overlap = 'never';
  const writers = new Set<Writer>();
  const pending = cells.map((cell) => ({ block: cell.block, at: cell as Offsets }));
  const followed = new Map<Copy, Set<number | string>>();
  for (const { block, at } of pending) {
    if (block.kind === 'anything' || (block.kind === 'program' && block.exposure === Exposure.Unknown))
      return 'possible';
    if (block.kind === 'outside' && memory.linkedFields.has(keyOf(at))) return 'possible';
    if (block.exposure) answer = 'assumed';
    for (let holder: Block | undefined = block; holder; holder = holder.inherited) {
      holder.forEachMeeting(at, (cell) => {
        for (const written of [cell, ...(cell.gathered ?? [])])
          written.writers?.forEach((writer) => writers.add(writer));
      });
      if (writers.has('other')) return 'possible';
      for (const copy of holder.copies ?? []) {
        const distance = within(at, copy.to, copy.size);
        const seen = followed.get(copy) ?? new Set();
        if (!distance || seen.has(keyOf(distance))) continue;
        followed.set(copy, seen.add(keyOf(distance)));
        // Flang nullifies a pointer component by copying an empty descriptor to it.
        if (bringsNothing(memory, copy, distance)) continue;
        if (!copy.moves || seen.size > mostMoves) return 'possible';
        for (const source of memory.sourcesOf(copy).members)
          pending.push({ block: source.block, at: add(source, distance) });
      }
    }
  }
  return areAllFresh(writers) ? answer : 'possible';
}

function bringsNothing(memory: Memory, copy: Copy, distance: Offsets): boolean {
  const brought = memory.copied(copy, distance);
  memory.graph.solve();
  return new Extent(memory.addressesOf(brought)).isEmpty;
}

function areAllFresh(writers: ReadonlySet<Writer>): boolean {
  const claimed = new Set<CallConstraint>();
  for (const writer of writers) {
    if (typeof writer === 'string') continue;
    const { code, sources } = writer;
    const calls = sources.map(({ call }) => code.constraints.calls[call]);
    if (!sources.every((source) => allocates(code, source, [])) || calls.some((call) => claimed.has(call)))
      return false;
    for (const call of calls) claimed.add(call);
  }
  return true;
}

/** `wrappers` are those on the way here. */
function allocates(code: Code, { call, into }: Source, wrappers: readonly Code[]): boolean {
  const callee = code.callees[call];
  if (callee.kind === 'library')
    return !!callee.effect.allocates && into === (callee.effect.allocates.into !== undefined);
  if (into) return false;
  if (callee.kind === 'runtime') return callee.flow.fresh ?? false;
  const target = code.targets[call];
  if (!target || wrappers.includes(target)) return false;
  return (
    target.constraints.returnedSources?.every((source) => allocates(target, source, [...wrappers, target])) ?? false
  );
}
