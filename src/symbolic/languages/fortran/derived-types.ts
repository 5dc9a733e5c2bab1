// What the runtime does to a value of derived type beyond its own bytes: it copies and frees allocatable components,
// and calls final procedures and defined assignments. Those calls are not followed, so their effects are unmodelled.
import type { Binding, ComponentEffect } from '../../../library/effect.js';
import { choose, differ, less } from '../../../terms/compare.js';
import { TRUE, and } from '../../../terms/condition.js';
import { ZERO, add, constant, isConstant, shift, type Term } from '../../../terms/term.js';
import { contentsOf, copy, forgetEverything, poke, touchElement, type AnyElement } from '../../accesses.js';
import { isMadeFor } from '../../bases.js';
import type { CallPoint } from '../../hooks.js';
import type { Machine } from '../../machine.js';
import { basesOf } from '../../place.js';
import { declarationOf, declareComponent } from './declarations.js';
import { anyElement } from './elements.js';
import { TYPE, descriptorSize, fieldAt, isDerivedCode, rankOf } from './layout.js';
import { typeTablesOf, type DerivedType } from './type-tables.js';

/** `declared` is what the value has for sure, and `possible` every type that it may have. */
interface Typing {
  declared: DerivedType | undefined;
  possible: DerivedType[];
}

const INTRINSIC: Typing = { declared: undefined, possible: [] };
const PROCEDURES: Record<Binding, string> = {
  final: 'final procedure',
  assignment: 'defined assignment',
  io: 'defined input or output',
};

function typingOf(machine: Machine, descriptor: Term): Typing | undefined {
  const code = fieldAt(machine, descriptor, TYPE, 1);
  if (descriptor.base === undefined || (isConstant(code) && !isDerivedCode(code.constant))) return INTRINSIC;
  const tables = typeTablesOf(machine.environment.program),
    rank = rankOf(machine, descriptor);
  const table = rank === undefined ? ZERO : fieldAt(machine, descriptor, descriptorSize(rank), 8, true),
    exact = table.base?.kind === 'variable' ? tables.of(machine.bases.of(table.base).symbol) : undefined;
  if (exact !== undefined) return { declared: exact, possible: [exact] };
  const type = declarationOf(machine, descriptor)?.type;
  return type === 'intrinsic' ? INTRINSIC : type && { declared: type, possible: tables.family(type) };
}

/** The types of all that a value of one of these types contains. An allocatable component may be polymorphic. */
function partsOf(machine: Machine, types: DerivedType[]): DerivedType[] {
  const tables = typeTablesOf(machine.environment.program),
    parts = new Set<DerivedType>();
  const include = ({ components }: DerivedType): void => {
    for (const { kind, type } of components) {
      if (kind === 'pointer' || type === undefined) continue;
      for (const member of kind === 'data' ? [type] : tables.family(type)) parts.add(member);
    }
  };
  types.forEach(include);
  for (const part of parts) include(part);
  return [...parts];
}

function hasAllocatables({ components }: DerivedType): boolean {
  return components.some(({ kind, type }) => (kind === 'data' ? type && hasAllocatables(type) : kind !== 'pointer'));
}

/** Whether one of the possible types has allocatable components that the declared one lacks. */
function hidesAllocatables({ declared, possible }: Typing): boolean {
  const adds = (type: DerivedType): boolean =>
    hasAllocatables({ ...type, components: type.components.slice(declared && type.parent ? 1 : 0) });
  return possible.some((type) => type !== declared && adds(type));
}

class ComponentWalk {
  /** Whether there are allocatable components that it could not visit. */
  incomplete = false;

  constructor(
    private readonly machine: Machine,
    private readonly at: CallPoint,
    private readonly arg: number,
    private readonly writes: boolean,
  ) {}

  /** `path` holds the types around it, which ends the walk in a recursive one. */
  visit(owner: DerivedType, { address, when }: AnyElement, key: string, path: DerivedType[] = []): void {
    const { machine, at } = this;
    if (path.includes(owner)) return void (this.incomplete = true);
    for (const component of owner.components) {
      const { kind, offset, size, rank, type } = component,
        start = shift(address, offset),
        name = `${key}+${offset}`;
      if (kind === 'data' && type !== undefined && hasAllocatables(type)) {
        const index = rank === 0 ? ZERO : machine.fresh(at, name, 'input', undefined, 0),
          exists = and(when, less(index, constant(Math.floor(size / type.size))));
        const element = { address: add(start, index, type.size), size: constant(type.size), when: exists };
        this.visit(type, element, name, [...path, owner]);
      } else if (kind === 'allocatable') {
        declareComponent(machine, start, component, size);
        const element = anyElement(machine, at, start, name);
        if (element === undefined) continue;
        element.when = and(and(when, element.when), differ(fieldAt(machine, start, 0, 8, true), ZERO));
        if (type !== undefined) {
          const possible = typeTablesOf(machine.environment.program).family(type);
          this.incomplete ||= hidesAllocatables({ declared: type, possible });
          this.visit(type, element, name, [...path, owner]);
        }
        touchElement(machine, at, element, this.writes, this.arg);
      }
    }
  }
}

/** The old components of a variable that was made by this thread are its own. */
function isThreadsOwn({ bases, instance, threadBits }: Machine, address: Term): boolean {
  const threads = instance.filter(({ varies }) => (varies & threadBits) !== 0);
  return bases.pointedToBy(address).every((base) => threads.every((thread) => isMadeFor(base, thread)));
}

function touchComponents(
  machine: Machine,
  at: CallPoint,
  descriptor: Term,
  typing: Typing,
  { arg, access }: ComponentEffect,
): void {
  const { declared, possible } = typing;
  if (access === undefined || !machine.hooks.observing() || !possible.some(hasAllocatables)) return;
  const element = anyElement(machine, at, descriptor, `owner ${arg}`),
    walk = new ComponentWalk(machine, at, arg, access === 'write');
  if (access === 'write' && element !== undefined && isThreadsOwn(machine, element.address)) return;
  if (declared !== undefined && element !== undefined) walk.visit(declared, element, `part ${arg}`);
  // Whoever else uses a component that is freed reads its descriptor, which lies in the bytes that are written.
  if (access === 'write' || (element !== undefined && !walk.incomplete && !hidesAllocatables(typing))) return;
  const handed = basesOf(element?.address ?? descriptor);
  machine.hooks.unmodelled(at, 'the allocatable parts of a polymorphic or recursive value are copied', handed);
}

function leaveProcedures(machine: Machine, at: CallPoint, { possible }: Typing, { runs = [] }: ComponentEffect): void {
  for (const binding of runs) {
    // The compiler calls a type's own defined assignment itself.
    const types = [...(binding === 'assignment' ? [] : possible), ...partsOf(machine, possible)],
      type = types.find(({ bindings }) => bindings.has(binding));
    if (type === undefined) continue;
    machine.hooks.unmodelled(at, `the ${PROCEDURES[binding]} of type '${type.name}' is not followed`);
    machine.hooks.skipped(undefined);
    if (!machine.hooks.observing()) forgetEverything(machine, at, []);
  }
}

/** With `alike`, all the descriptors are of one type, so that one which shows it speaks for the others. */
export function applyToComponents(
  machine: Machine,
  at: CallPoint,
  args: Term[],
  effects: readonly ComponentEffect[],
  alike: boolean,
): void {
  const all = typeTablesOf(machine.environment.program).all();
  if (all.length === 0) return;
  const typings = effects.map(({ arg }) => typingOf(machine, args[arg] ?? ZERO)),
    fallback = (alike ? typings.find((typing) => typing) : undefined) ?? { declared: undefined, possible: all };
  for (const [index, effect] of effects.entries()) {
    touchComponents(machine, at, args[effect.arg], typings[index] ?? fallback, effect);
    leaveProcedures(machine, at, typings[index] ?? fallback, effect);
  }
}

/** After elements were copied to `to`: that memory holds whatever pointers the source's held. */
export function sharePointers(machine: Machine, at: CallPoint, to: Term, source: Term): void {
  if (typingOf(machine, source) === INTRINSIC) return;
  for (const held of contentsOf(machine, at, fieldAt(machine, source, 0, 8, true)))
    for (const holder of machine.bases.pointedToBy(to)) machine.bases.noteStore(holder, held);
}

function renewComponents(machine: Machine, at: CallPoint, owner: DerivedType, address: Term, key: string): void {
  for (const { kind, offset, type } of owner.components) {
    const start = shift(address, offset),
      name = `${key}+${offset}`;
    if (kind === 'data' && type !== undefined) renewComponents(machine, at, type, start, name);
    if (kind !== 'allocatable') continue;
    const old = fieldAt(machine, start, 0, 8, true),
      block = machine.allocate(at, 'heap', name);
    if (type !== undefined) sharePointers(machine, at, block, start);
    poke(machine, at, start, 8, choose(differ(old, ZERO), block, ZERO));
  }
}

function hasArrayOfOwners({ components }: DerivedType): boolean {
  return components.some(
    ({ kind, rank, type }) => kind === 'data' && type && (rank > 0 ? hasAllocatables(type) : hasArrayOfOwners(type)),
  );
}

/** An assignment to a scalar of a known type, as `firstprivate` makes: each allocatable component gets a new block. */
export function assignScalar(machine: Machine, at: CallPoint, to: Term, from: Term): boolean {
  if (rankOf(machine, to) !== 0 || rankOf(machine, from) !== 0) return false;
  const [type, ...others] = typingOf(machine, to)?.possible ?? [];
  if (type === undefined || others.length > 0 || hasArrayOfOwners(type)) return false;
  if (partsOf(machine, [type]).some(({ bindings }) => bindings.has('assignment'))) return false;
  const [target, source] = [to, from].map((descriptor) => fieldAt(machine, descriptor, 0, 8, true)),
    size = constant(type.size),
    { memory } = machine;
  touchElement(machine, at, { address: source, size, when: TRUE }, false, 1);
  touchElement(machine, at, { address: target, size, when: TRUE }, true, 0);
  machine.goTo(machine.guard, memory);
  copy(machine, at, target, source, size);
  renewComponents(machine, at, type, target, 'component');
  return true;
}
