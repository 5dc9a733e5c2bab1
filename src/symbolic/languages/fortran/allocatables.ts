// Two allocatables never share their data, whatever was assigned or moved between them. The points-to analysis cannot
// see that, so the data pointer of one is marked as owned by the cell that it is loaded from.
import { cofactor, distribute, factorsOf } from '../../../terms/arithmetic.js';
import { add, soleAtom, subtract, variable, type Term } from '../../../terms/term.js';
import { poke } from '../../accesses.js';
import type { Base } from '../../bases.js';
import type { Point } from '../../frame.js';
import type { Machine } from '../../machine.js';
import { placeOf } from '../../place.js';
import { declare, declaredAt } from './declarations.js';
import { DIMENSIONS, STRIDE, fieldAt, isDescriptor } from './layout.js';
import { stateOf } from './state.js';

/** For a descriptor that the runtime is told to allocate. */
export function noteAllocation(machine: Machine, descriptor: Term): void {
  const known = declaredAt(machine, descriptor),
    place = placeOf(descriptor);
  declare(machine, descriptor, { allocatable: true, rank: known?.rank, type: known?.type });
  const holder = place && machine.bases.of(place.base),
    slot = holder?.made?.instruction;
  if (holder !== undefined && slot?.op === 'alloca' && isDescriptor(slot.allocated))
    stateOf(machine).allocated.add(holder);
}

/** A temporary may be a shallow copy, whose components lead to the data of the original's. */
function isTemporary(machine: Machine, base: Base): boolean {
  const { kind, variable, made } = base,
    callee = made?.instruction.op === 'call' ? made.instruction.callee : undefined;
  if (kind === 'stack') return variable === undefined && !stateOf(machine).allocated.has(base);
  return callee?.kind === 'global' && /^_FortranA(?!Allocatable|Pointer|Assign)/.test(callee.name);
}

function own(machine: Machine, base: Base): void {
  if (base.cell !== undefined && !stateOf(machine).mixed.has(base) && !isTemporary(machine, base.cell.holder))
    base.owned = true;
}

/** Larger than any structure. */
const NOMINAL_STRIDE = 2 ** 24;

/**
 * Names the data of `blocks(k)%u` by `k`, where the array's stride is not known. Whether two are the same is then a
 * linear question, whose answer is that for every stride.
 */
function byIndex(machine: Machine, data: Term): Term {
  const atom = soleAtom(data),
    cell = atom?.kind === 'variable' && machine.bases.of(atom).owned ? atom.args.at(-1) : undefined;
  const [stride, ...others] = new Set(
    cell?.atoms.flatMap(factorsOf).filter((factor) => stateOf(machine).strides.has(factor)),
  );
  if (atom?.kind !== 'variable' || cell === undefined || stride?.kind !== 'variable' || others.length > 0) return data;
  if (stride.args.at(-1)?.constant !== DIMENSIONS + STRIDE) return data;
  const index = cofactor(cell, stride),
    nominal = add(subtract(cell, distribute(index, [stride])), index, NOMINAL_STRIDE);
  return variable(atom.family, atom.args.with(-1, nominal));
}

/** The data pointer of the descriptor, or of a `copy` that was just made of it. */
export function dataOf(machine: Machine, at: Point, descriptor: Term, copy = descriptor): Term {
  const { bases, lookup } = machine,
    data = fieldAt(machine, copy, 0, 8, true),
    place = placeOf(descriptor);
  if (place === undefined || declaredAt(machine, descriptor)?.allocatable !== true) return data;
  const holder = bases.of(place.base),
    sources = bases.pointedToBy(data);
  for (const source of sources) own(machine, source);
  // A block that this thread allocates for a `threadprivate` array is, to later iterations, one that they load.
  const isLoaded = soleAtom(data) !== undefined && sources.every(({ owned }) => owned),
    isThreadLocal = holder.kind === 'global' && place.base.args.length > 0;
  const isKnown = !isThreadLocal && sources.every(({ kind }) => kind !== 'pointer');
  if (isLoaded) return byIndex(machine, data);
  if (isKnown || isTemporary(machine, holder) || !machine.hooks.observing()) return data;
  const read = lookup.readAt(descriptor, 8, true, undefined);
  if (read === undefined) return data;
  const loaded = lookup.unknown(machine.version(at, data.varies), read);
  for (const base of bases.pointedToBy(loaded)) own(machine, base);
  return byIndex(machine, loaded);
}

/** Flang reads a descriptor by copying it to a temporary. */
export function noteCopy(machine: Machine, at: Point, to: Term, from: Term): void {
  const place = placeOf(to);
  if (place === undefined || !isTemporary(machine, machine.bases.of(place.base))) return;
  if (declaredAt(machine, from)?.allocatable !== true) return;
  const data = dataOf(machine, at, from, to);
  if (data !== fieldAt(machine, to, 0, 8, true)) poke(machine, at, to, 8, data);
}
