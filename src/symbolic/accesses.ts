// Loads, stores and the other ways to access memory: each is reported to the hooks and applied to the state.
import type { Instruction, IrFunction, Ordering, Type, Value } from '../ir/syntax.js';
import { decide } from '../terms/compare.js';
import { FALSE, TRUE, and, type Condition } from '../terms/condition.js';
import { UNDEFINED, ZERO, add, constant, isConstant, shift, soleAtom, type Term } from '../terms/term.js';
import type { Base } from './bases.js';
import { leavesOf, type Point, type Symbolic } from './frame.js';
import { NO_BOUNDS, type CallPoint, type Subscripted } from './hooks.js';
import type { Machine } from './machine.js';
import type { Content } from './memory.js';
import { alternativesOf, placeOf, type Place } from './place.js';
import { asTerm, membersOf, termOf, valueOf } from './values.js';
import { CallWrites, EVERYTHING, WriteSet, footprintOf } from './writes.js';

export interface Manner {
  through?: Value | string;
  ordering?: Ordering;
  aliasTag?: string;
  value?: Term;
  adds?: Term;
  endsLife?: true;
  bounds?: Subscripted['bounds'];
  /** Narrows the path condition for this access alone. */
  when?: Condition;
}

/** The places that an address may be on this path. A null pointer is none: using it ends the program. */
function placesOf(machine: Machine, at: Point, address: Term): [Condition, Place][] {
  const plain = placeOf(address);
  if (plain !== undefined) return [[TRUE, plain]];
  return alternativesOf(address, TRUE, true).flatMap(([when, alternative]): [Condition, Place][] => {
    const possible = when === TRUE ? when : decide(when, machine.guard);
    if (possible === FALSE || (isConstant(alternative) && alternative.constant < 4096)) return [];
    const place = placeOf(alternative) ?? placeOf(machine.freshPointer(at, 'wild', {}));
    return place === undefined ? [] : [[possible, place]];
  });
}

export function observe(machine: Machine, at: Point, address: Term, size: Term, writes: boolean, manner: Manner): void {
  if (!machine.hooks.observing()) return;
  const { through, ordering, aliasTag, value, adds, endsLife, when = TRUE } = manner;
  const subscripted = machine.subscripted.get(address),
    { range } = machine.scope;
  let bounds = subscripted?.bounds ?? NO_BOUNDS;
  if (manner.bounds !== undefined) bounds = [...bounds, ...manner.bounds];
  for (const { value: start, limit, bytes } of bounds) {
    if (bytes === true) bounds = [...bounds, { value: shift(add(start, size), -1), limit }];
  }
  for (const [possible, { base, offset }] of placesOf(machine, at, address)) {
    const guard = and(and(machine.guard, possible), when);
    if (guard === FALSE) continue;
    const element = subscripted?.element,
      access = {
        base,
        offset,
        guard,
        writes,
        size,
        ordering,
        aliasTag,
        bounds,
        element,
        value,
        adds,
        through,
        endsLife,
      };
    if (range?.covers(at, access) === true) {
      const whole = { offset: range.offset, size: range.size, guard: range.guard, bounds: NO_BOUNDS };
      machine.hooks.access(at, { ...access, ...whole, element: undefined, value: undefined, adds: undefined });
      continue;
    }
    for (const language of machine.languages) Object.assign(access, language.subscriptsOf?.(address, access));
    machine.hooks.access(at, access);
  }
}

/** Changes the state without reporting an access. */
export function update(
  machine: Machine,
  at: Point,
  address: Term,
  size: Term,
  content: Content,
  aliasTag?: string,
): void {
  const { guard, memory, bases } = machine,
    extent = machine.subscripted.get(address)?.extent;
  const version = machine.version(at);
  const paths = placesOf(machine, at, address).map(([when, place]) => {
    const footprint = footprintOf(bases, place, size.max, aliasTag);
    if (extent !== undefined && footprint.stride !== 0 && isConstant(size)) {
      footprint.min = Math.max(footprint.min, extent[0]);
      footprint.max = Math.min(footprint.max, extent[1] - size.constant);
    }
    const held =
      content.kind === 'store'
        ? bases.pointedToBy(content.value)
        : content.kind === 'copy'
          ? contentsOf(machine, at, content.from)
          : [];
    for (const pointer of held) bases.noteStore(footprint.base, pointer);
    machine.goTo(guard, memory);
    machine.change({ kind: 'write', place, size, footprint, version, content, guard: and(guard, when) });
    return { guard: when, memory: machine.memory };
  });
  if (paths.length > 1) machine.join(paths, at.frame, at.instruction);
  machine.goTo(guard);
}

/** Stands for each element of an array. */
export interface AnyElement {
  address: Term;
  size: Term;
  /** The condition that it exists. */
  when: Condition;
}

/** `arg` is the argument of the call by which reports name it. */
export function touchElement(
  machine: Machine,
  at: CallPoint,
  { address, size, when }: AnyElement,
  writes: boolean,
  arg?: number,
): void {
  if (when === FALSE) return;
  observe(machine, at, address, size, writes, { through: arg === undefined ? arg : at.instruction.args[arg], when });
  if (writes) update(machine, at, address, size, { kind: 'unknown' });
}

/** Stands for every pointer that is stored behind the address. */
export function contentsOf(machine: Machine, at: Point, address: Term): ReturnType<Machine['bases']['pointedToBy']> {
  return machine.bases
    .pointedToBy(address)
    .map((holder) =>
      machine.bases.define(
        at.frame.family(at.instruction, `contents${holder.family.id}`, 'unknown', { pointer: true }),
        () => ({ kind: 'pointer', cell: { holder, at: { constant: 0, stride: 1 }, version: -1 } }),
      ),
    );
}

/** Is told that the buffer of one of these objects goes to another. A thread's own objects do not count. */
export function noteMove(machine: Machine, owners: readonly Base[]): void {
  const isOwn = ({ scope = [] }: Base): boolean => scope.some(({ varies }) => (varies & machine.threadBits) !== 0);
  if (!owners.every(isOwn)) machine.bases.noteBuffersMoved();
}

/** If the code that is not followed is the body of `callee`, only what that may write is forgotten. */
export function forgetEverything(machine: Machine, at: Point, handed: Symbolic[], callee?: IrFunction): void {
  for (const leaf of leavesOf(handed)) machine.escape(leaf);
  machine.bases.noteBuffersMoved();
  const writes = callee?.defined ? CallWrites.of(callee) : EVERYTHING;
  machine.havoc(new WriteSet([writes]), machine.version(at), callee?.defined === false);
}

/** The scalar at an address, without reporting an access. */
export function peek(machine: Machine, address: Term, size: number, isPointer = false, aliasTag?: string): Term {
  return machine.lookup.valueAt(machine.memory, address, { size, isPointer }, aliasTag);
}

export function poke(machine: Machine, at: Point, address: Term, size: number, value: Term, aliasTag?: string): void {
  const slice = machine.lookup.slices.get(value);
  const content: Content =
    slice?.size === size
      ? { kind: 'copy', from: slice.from, source: slice.source }
      : value === UNDEFINED
        ? { kind: 'unknown' }
        : { kind: 'store', value };
  update(machine, at, address, constant(size), content, aliasTag);
}

export function copy(machine: Machine, at: Point, to: Term, from: Term, size: Term): void {
  update(machine, at, to, size, { kind: 'copy', from, source: machine.memory });
}

export function loadScalar(
  machine: Machine,
  at: Point,
  address: Term,
  type: Type,
  aliasTag: string | undefined,
  key: string,
): Term {
  const isPointer = type.kind === 'pointer';
  // What an array of floats holds never decides an address, so it is not worth looking for.
  const offset = type.kind === 'int' || isPointer ? ZERO : placeOf(address)?.offset;
  const value =
    offset !== undefined && isConstant(offset) && type.storeSize <= 16
      ? peek(machine, address, type.storeSize, isPointer, aliasTag)
      : UNDEFINED;
  const lost = value === UNDEFINED || (isPointer && value.base === undefined && !isConstant(value));
  if (!lost) return value;
  if (!isPointer) return asTerm(machine.freshOfType(at, type, undefined, key));
  const read = machine.lookup.readAt(address, type.storeSize, true, aliasTag);
  return read === undefined
    ? asTerm(machine.freshOfType(at, type, undefined, key))
    : machine.lookup.unknown(machine.version(at), read);
}

function loadValue(machine: Machine, at: Point, address: Term, type: Type, aliasTag?: string, key = 'value'): Symbolic {
  return (
    membersOf(type)?.map(([member, offset]) =>
      loadValue(machine, at, shift(address, offset), member, undefined, `${key}+${offset}`),
    ) ?? loadScalar(machine, at, address, type, aliasTag, key)
  );
}

export function load(machine: Machine, at: Point, instruction: Extract<Instruction, { op: 'load' }>): Symbolic {
  const { pointer, type, ordering, aliasTag } = instruction;
  const language = machine.languageOf(at.frame);
  const address = termOf(machine, at.frame, pointer);
  const changes = instruction.volatile || (ordering !== undefined && machine.hooks.observing());
  const held = changes ? machine.freshOfType(at, type) : loadValue(machine, at, address, type, aliasTag),
    value = language.loaded(at, pointer, address, held);
  const scalar = Array.isArray(value) ? undefined : value,
    atom = scalar && soleAtom(scalar);
  if (atom?.kind === 'variable' && (atom.family.role === 'load' || atom.family.role === 'table')) {
    if (atom.family.name === undefined || machine.hooks.observing())
      atom.family.name = machine.hooks.nameOf(at, pointer);
  }
  if (!language.isHiddenLoad(at, pointer))
    observe(machine, at, address, constant(type.storeSize), false, {
      through: pointer,
      ordering,
      aliasTag,
      value: scalar,
    });
  return value;
}

function storeValue(machine: Machine, at: Point, address: Term, type: Type, value: Symbolic, aliasTag?: string): void {
  const members = Array.isArray(value) ? membersOf(type) : undefined;
  if (members === undefined || !Array.isArray(value))
    poke(machine, at, address, type.storeSize, asTerm(value), aliasTag);
  else
    members.forEach(([member, offset], index) => storeValue(machine, at, shift(address, offset), member, value[index]));
}

export function store(machine: Machine, at: Point, instruction: Extract<Instruction, { op: 'store' }>): void {
  const {
    pointer,
    ordering,
    aliasTag,
    value: { type },
  } = instruction;
  const address = termOf(machine, at.frame, pointer),
    value = valueOf(machine, at.frame, instruction.value);
  const scalar = Array.isArray(value) ? undefined : value;
  storeValue(machine, at, address, type, value, aliasTag);
  observe(machine, at, address, constant(type.storeSize), true, {
    through: pointer,
    ordering,
    aliasTag,
    value: scalar,
  });
  machine.languageOf(at.frame).stored(at, address, value);
}

export function exchange(
  machine: Machine,
  at: Point,
  instruction: Extract<Instruction, { op: 'atomicrmw' | 'cmpxchg' }>,
): Symbolic {
  const { pointer, ordering, value } = instruction;
  const address = termOf(machine, at.frame, pointer),
    size = constant(value.type.storeSize);
  const result = machine.freshOfType(at, instruction.type);
  machine.escape(termOf(machine, at.frame, value));
  const adds =
    instruction.op === 'atomicrmw' && instruction.operator === 'add' ? termOf(machine, at.frame, value) : undefined;
  update(machine, at, address, size, { kind: 'unknown', adds });
  observe(machine, at, address, size, true, { through: pointer, ordering, value: leavesOf(result)[0], adds });
  return result;
}
