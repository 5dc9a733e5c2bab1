// Loads, stores and the other ways to touch memory: each is reported to the hooks and applied to the state.
import { operandsOf } from '../ir/operands.js';
import type { Instruction, IrFunction, Ordering, Type, Value } from '../ir/syntax.js';
import { decide } from '../terms/compare.js';
import { FALSE, TRUE, and, type Condition } from '../terms/condition.js';
import {
  UNDEFINED,
  ZERO,
  add,
  constant,
  isConstant,
  shift,
  soleAtom,
  variable,
  type UninterpretedFunction,
  type Term,
} from '../terms/term.js';
import { leavesOf, type Point, type Symbolic } from './frame.js';
import type { Subscripted } from './hooks.js';
import { isWithin } from './languages/cxx/ranges.js';
import type { Machine } from './machine.js';
import type { Content } from './memory.js';
import { alternativesOf, basesOf, placeOf, type Place } from './place.js';
import { isStride, sectionElement } from './subscripts.js';
import { asTerm, membersOf, termOf, valueOf } from './values.js';
import { EVERYTHING, WriteSet, footprintOf } from './writes.js';

export interface Manner {
  through?: Value | string;
  ordering?: Ordering;
  aliasTag?: string;
  value?: Term;
  adds?: Term;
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

const POINTER_SIZE = 8;
const NO_BOUNDS: Subscripted['bounds'] = [];

export function observe(machine: Machine, at: Point, address: Term, size: Term, writes: boolean, manner: Manner): void {
  if (!machine.hooks.observing()) return;
  const { through, ordering, aliasTag, value, adds, when = TRUE } = manner;
  const subscripted = machine.subscripted.get(address),
    element = sectionElement(machine, address) ?? subscripted?.element;
  let bounds = subscripted?.bounds ?? NO_BOUNDS;
  if (manner.bounds !== undefined) bounds = [...bounds, ...manner.bounds];
  for (const { value: start, limit, bytes } of bounds) {
    if (bytes === true) bounds = [...bounds, { value: shift(add(start, size), -1), limit }];
  }
  for (const [possible, { base, offset }] of placesOf(machine, at, address)) {
    const guard = and(and(machine.guard, possible), when),
      { range } = machine;
    if (guard === FALSE) continue;
    if (
      range !== undefined &&
      isWithin(range, { base, offset }, machine.environment.isUserCode(at.frame.source.subprogram?.file ?? ''))
    ) {
      machine.hooks.access(at, {
        ...range,
        writes,
        ordering,
        aliasTag,
        bounds: NO_BOUNDS,
        element: undefined,
        value: undefined,
        adds: undefined,
        through,
      });
      continue;
    }
    machine.hooks.access(at, {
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
    });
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
    machine.memory = memory;
    machine.change({ kind: 'write', place, size, footprint, version: machine.version(at), content });
    return { guard: when, memory: machine.memory };
  });
  if (paths.length > 1) machine.join(paths);
  machine.guard = guard;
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

export function forgetEverything(machine: Machine, at: Point, handed: Symbolic[]): void {
  for (const leaf of leavesOf(handed)) machine.escape(leaf);
  machine.havoc(new WriteSet([EVERYTHING]), machine.version(at));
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

function loadScalar(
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

/** The ends of a vector's buffer lie in the same block as its start, which belongs to that vector alone. */
function withinVector(machine: Machine, at: Point, address: Term, field: number, value: Term): Term {
  const atom = soleAtom(value);
  if (atom?.kind !== 'variable' || atom.family.role !== 'load') return value;
  if (field === 0) {
    machine.bases.of(atom).owned = true;
    return value;
  }
  const start = shift(address, -field * at.instruction.type.size),
    length: UninterpretedFunction = machine.family(atom.family, 'unknown', { min: 0 });
  const buffer = loadScalar(machine, at, start, at.instruction.type, 'any pointer', 'start');
  return add(withinVector(machine, at, start, 0, buffer), variable(length, atom.args));
}

function noteVector(machine: Machine, address: Term, field: number, value: Term): Term {
  for (const [, vector] of alternativesOf(shift(address, -field * POINTER_SIZE), TRUE, true))
    for (const buffer of basesOf(value)) machine.bases.noteVector(buffer, vector);
  return value;
}

const usedLocals = new WeakMap<IrFunction, Set<number>>();

/** Flang loads the original of a reduction variable and never looks at it. No machine code comes of such a load. */
function isDeadLoad({ frame: { source }, instruction }: Point): boolean {
  if (source.module.language !== 'fortran') return false;
  let used = usedLocals.get(source);
  if (used === undefined) {
    const operands = source.body().blocks.flatMap((block) => block.instructions.flatMap(operandsOf));
    usedLocals.set(
      source,
      (used = new Set(operands.map((operand) => (operand.kind === 'local' ? operand.index : -1)))),
    );
  }
  return !used.has(instruction.result);
}

export function load(machine: Machine, at: Point, instruction: Extract<Instruction, { op: 'load' }>): Symbolic {
  const { pointer, type, ordering, aliasTag } = instruction;
  // Glibc's flag that lets reference counts do without atomics.
  if (pointer.kind === 'global' && pointer.name === '__libc_single_threaded') return ZERO;
  const address = termOf(machine, at.frame, pointer);
  const changes = instruction.volatile || (ordering !== undefined && machine.hooks.observing());
  let value = changes ? machine.freshOfType(at, type) : loadValue(machine, at, address, type, aliasTag);
  const field = type.kind === 'pointer' ? machine.vectorFields.get(address) : undefined;
  if (field !== undefined)
    value = noteVector(machine, address, field, withinVector(machine, at, address, field, asTerm(value)));
  const scalar = Array.isArray(value) ? undefined : value,
    atom = scalar && soleAtom(scalar);
  if (atom?.kind === 'variable' && (atom.family.role === 'load' || atom.family.role === 'table')) {
    if (atom.family.name === undefined || machine.hooks.observing())
      atom.family.name = machine.hooks.nameOf(at, pointer);
  }
  if (atom !== undefined && isStride(at.frame, pointer)) machine.strides.add(atom);
  if (!isDeadLoad(at))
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
  const field = machine.vectorFields.get(address);
  if (field !== undefined && scalar !== undefined) noteVector(machine, address, field, scalar);
  storeValue(machine, at, address, type, value, aliasTag);
  observe(machine, at, address, constant(type.storeSize), true, {
    through: pointer,
    ordering,
    aliasTag,
    value: scalar,
  });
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
  update(machine, at, address, size, { kind: 'unknown' });
  const adds =
    instruction.op === 'atomicrmw' && instruction.operator === 'add' ? termOf(machine, at.frame, value) : undefined;
  observe(machine, at, address, size, true, { through: pointer, ordering, value: leavesOf(result)[0], adds });
  return result;
}
