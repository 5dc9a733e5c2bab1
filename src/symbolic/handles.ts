// What libraries keep behind handles: whether a file or a lock is open, a file's position, and the buffers that a
// request or a plan stands for. To use a handle is to read that state, so closing it beside a use is a race.
import type { Value } from '../ir/syntax.js';
import type { BoundBuffers, HandleUse, LibraryEffect, Size } from '../library/effect.js';
import { divide, remainder } from '../terms/arithmetic.js';
import { equal, less } from '../terms/compare.js';
import { TRUE, type Condition } from '../terms/condition.js';
import { variablesIn } from '../terms/substitute.js';
import {
  ONE,
  UNDEFINED,
  ZERO,
  add,
  constant,
  shift,
  soleAtom,
  variable,
  type Term,
  type UninterpretedFunction,
  type Variable,
} from '../terms/term.js';
import { forgetEverything, observe, peek, poke, touchElement, update } from './accesses.js';
import type { Point } from './frame.js';
import type { CallPoint } from './hooks.js';
import type { Machine } from './machine.js';
import { alternativesOf, basesOf, placeOf } from './place.js';
import { HANDLE_TAG } from './writes.js';

/** A handle's first byte stands for its being open, and the second for its position. */
const HANDLE_SIZE = 2;
const ACCESSES: Record<HandleUse, { start: number; size: number; writes: boolean }> = {
  uses: { start: 0, size: 1, writes: false },
  transfers: { start: 0, size: HANDLE_SIZE, writes: false },
  seeks: { start: 1, size: 1, writes: true },
  changes: { start: 0, size: HANDLE_SIZE, writes: true },
};

export function useHandle(machine: Machine, at: Point, handle: Term, use: HandleUse, through?: Value | string): void {
  const { start, size, writes } = ACCESSES[use];
  if (handle.base === undefined) return;
  observe(machine, at, shift(handle, start), constant(size), writes, { through, aliasTag: HANDLE_TAG });
}

const opened = new WeakSet<UninterpretedFunction>();

/** Marks an unknown as a number that the library has picked, and that no other open file has. */
export function openNumber(number: Term): Term {
  const atom = soleAtom(number);
  if (atom?.kind === 'variable') opened.add(atom.family);
  return number;
}

/** Where opening may fail and leave the variable as it was, only the run in which it succeeds uses the number. */
function openedIn(number: Term): Variable | undefined {
  const atom = soleAtom(number);
  if (atom?.kind === 'variable') return opened.has(atom.family) ? atom : undefined;
  if (atom?.kind !== 'choice') return undefined;
  const arms = [atom.whenTrue, atom.whenFalse],
    found = arms.flatMap((arm) => openedIn(arm) ?? []);
  return new Set(found).size === 1 && arms.every((arm) => arm.min < 0) ? found[0] : undefined;
}

/** An address for the state behind a file descriptor or a Fortran unit. */
export function numberedHandle(machine: Machine, kind: string, number: Term): Term {
  if (number === UNDEFINED) return ZERO;
  const atom = openedIn(number);
  if (atom === undefined) return add(machine.permanent(`${kind}s`, false), number, HANDLE_SIZE);
  const family = machine.family(`${kind} ${atom.family.id}`, 'block', { pointer: true });
  machine.bases.define(family, () => ({ kind: 'runtime' }));
  return variable(family, atom.args);
}

/** The smallest handle. A binding's parts are kept in cells of this size. */
const CELL = 4;

/** The arguments of a call, as its row understands them. */
interface Arguments {
  argument(index: number): Term;
  number(index: number): Term;
  size(size: Size | undefined): Term | undefined;
}

/**
 * A call that binds buffers to a handle, or works on those that are bound to one. The bindings are kept in shadows of
 * the memory that holds the handles, so they follow branches and loops as stores do.
 */
export class BoundCall {
  constructor(
    private readonly machine: Machine,
    private readonly at: CallPoint,
    private readonly name: string,
    private readonly args: Arguments,
  ) {}

  private shadow(handle: Term, part: string): Term | undefined {
    const { machine } = this,
      alternatives = alternativesOf(handle, TRUE, true),
      place = alternatives.length === 1 ? placeOf(alternatives[0][1]) : undefined;
    if (place === undefined) return undefined;
    const holder = machine.bases.of(place.base),
      family = machine.family(`${part} of ${holder.family.id}`, 'block', { pointer: true });
    // Points-to takes a handle to point to its buffers, and code that is skipped may bind it anew.
    const base = machine.bases.define(family, () => ({
      kind: 'runtime',
      targets: () => machine.bases.targetsOf(holder),
    }));
    base.scope = holder.scope;
    base.exposed = true;
    return add(variable(family, place.base.args), place.offset);
  }

  /** A part of a binding. Where that was not seen, or has been forgotten, it is an unknown. */
  private recall(handle: Term, part: string, isPointer = false): { value: Term; isKnown: boolean } {
    const cell = this.shadow(handle, part),
      value = cell === undefined ? UNDEFINED : peek(this.machine, cell, CELL, isPointer);
    const isLost = ({ args }: Variable): boolean => args.at(-1)?.base === cell?.base;
    return { value, isKnown: value !== UNDEFINED && !variablesIn([value]).some(isLost) };
  }

  private someLength(key: string): Term {
    return this.machine.fresh(this.at, `length ${key}`, 'unknown', undefined, 1);
  }

  private touch(address: Term, size: Term | undefined, writes: boolean, when: Condition, key: string): void {
    const { machine, at } = this;
    if (address.base === undefined) return;
    touchElement(machine, at, { address, size: size ?? this.someLength(key), when }, writes);
  }

  bind({ handle: where, reads, destroys, writes, triesUnless }: BoundBuffers, result: Term): void {
    const { machine, at, args } = this,
      handle = where === 'result' ? result : args.argument(where);
    for (const [slot, span] of [reads ?? destroys, writes].entries()) {
      const address = span === undefined ? ZERO : args.argument(span.arg),
        size = span === undefined ? ZERO : args.size(span.size);
      const parts = { address, size: size ?? UNDEFINED, writes: span === reads ? ZERO : ONE };
      for (const [part, value] of Object.entries(parts)) {
        const cell = this.shadow(handle, `${part} ${slot}`);
        if (cell !== undefined) poke(machine, at, cell, CELL, value);
      }
      if (triesUnless === undefined) continue;
      const bit = remainder(divide(args.number(triesUnless.arg), constant(triesUnless.bit), true), constant(2), true);
      this.touch(address, size, true, equal(bit, ZERO), `${slot}`);
    }
  }

  complete({ arg, count, on, lost }: NonNullable<LibraryEffect['completes']>): void {
    const { machine, at, args } = this,
      index = count === undefined ? ZERO : machine.fresh(at, 'request', 'input', undefined, 0),
      when = count === undefined ? TRUE : less(index, args.number(count));
    // A handle of Open MPI's C binding is a pointer.
    const isWide =
      count !== undefined && !this.name.endsWith('_') && machine.environment.external('ompi_mpi_comm_world');
    const handle = add(args.argument(arg), index, isWide ? 2 * CELL : CELL);
    for (const slot of [0, 1]) {
      const size = this.recall(handle, `size ${slot}`),
        direction = this.recall(handle, `writes ${slot}`);
      const address = on === undefined ? this.recall(handle, `address ${slot}`, true).value : args.argument(on[slot]);
      // An input that is not known to be destroyed is among the outputs that points-to allows.
      const writes = slot === 1 || (direction.isKnown && direction.value !== ZERO);
      if (address !== UNDEFINED && (size.isKnown || lost === 'anywhere')) {
        this.touch(address, size.value === UNDEFINED ? undefined : size.value, writes, when, `${slot}`);
        continue;
      }
      const isSeen = address !== UNDEFINED && (on !== undefined || direction.isKnown);
      const reason = `the arrays that '${this.name}' works on are not known`;
      machine.hooks.unmodelled(at, reason, isSeen ? basesOf(address) : undefined);
      if (!isSeen) forgetEverything(machine, at, []);
      else update(machine, at, address, this.someLength(`${slot}`), { kind: 'unknown' });
    }
  }
}
