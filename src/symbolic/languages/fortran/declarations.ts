// What the source declares of the descriptor at an address. That still holds when its bytes are no longer known.
import type { DebugType } from '../../../ir/debug-info.js';
import type { IrGlobal, Module, Type } from '../../../ir/syntax.js';
import { ZERO, isConstant, shift, soleAtom, type Term } from '../../../terms/term.js';
import type { Machine } from '../../machine.js';
import { placeOf } from '../../place.js';
import { ALLOCATABLE, TYPE, descriptorSize, fieldAt, isDerivedCode, isDescriptor } from './layout.js';
import { stateOf, type Declared } from './state.js';
import { numberIn, partOf, typeTablesOf, type Component } from './type-tables.js';

export function declare(machine: Machine, address: Term, declared: Declared): void {
  stateOf(machine).declared.set(address, declared);
}

function declarationFor({ kind, rank, type }: Component, size: number): Declared {
  // Only `class(*)` has room for a pointer to its type and yet names none.
  const isUnlimited = size > descriptorSize(rank) + 8;
  return { allocatable: kind === 'allocatable', rank, type: type ?? (isUnlimited ? undefined : 'intrinsic') };
}

export function declareComponent(machine: Machine, address: Term, component: Component, size: number): void {
  declare(machine, address, declarationFor(component, size));
}

/** The pointer or allocatable component that a field of a structure is. */
function componentOf(machine: Machine, module: Module, structure: Type, field: number): Component | undefined {
  if (structure.kind !== 'struct' || structure.name === undefined || !isDescriptor(structure.fields[field]))
    return undefined;
  const type = typeTablesOf(machine.environment.program).ofStructure(module, structure.name);
  return type?.components.find(({ kind, offset }) => kind !== 'data' && offset === structure.offsets[field]);
}

function typeByDebugInfo(machine: Machine, type: DebugType | undefined): Declared['type'] {
  if (type?.kind === 'pointer') return typeByDebugInfo(machine, type.target);
  if (type?.kind === 'array') return typeByDebugInfo(machine, type.element);
  if (type?.kind === 'scalar')
    return /^(integer|real|complex|logical|character)/.test(type.name) ? 'intrinsic' : undefined;
  const named = typeTablesOf(machine.environment.program)
    .all()
    .filter(({ name }) => name === type?.name);
  return named.length === 1 ? named[0] : undefined;
}

/** The address of a component of a global is a constant, which shows no field. */
function componentIn(machine: Machine, { type: whole, module }: IrGlobal, { constant }: Term): Declared | undefined {
  let type = whole,
    offset = constant;
  while (offset >= 0 && type.size > 0 && (type.kind === 'array' || type.kind === 'struct') && !isDescriptor(type)) {
    if (type.kind === 'array') [type, offset] = [type.element, offset % type.element.size];
    else if (type.kind === 'struct') {
      const field = type.offsets.findLastIndex((start) => start <= offset);
      if (field < 0) break;
      const component = type.offsets[field] === offset ? componentOf(machine, module, type, field) : undefined;
      if (component !== undefined) return declarationFor(component, type.fields[field].size);
      [type, offset] = [type.fields[field], offset - type.offsets[field]];
    }
  }
  return undefined;
}

export function declaredAt(machine: Machine, address: Term): Declared | undefined {
  const known = stateOf(machine).declared.get(address),
    place = placeOf(address);
  if (known !== undefined || place === undefined) return known;
  const { symbol, variable } = machine.bases.of(place.base),
    { offset } = place,
    inside = symbol?.kind === 'variable' && isConstant(offset) ? componentIn(machine, symbol, offset) : undefined;
  if (inside !== undefined || offset !== ZERO) return inside;
  if (symbol?.kind !== 'variable' || !isDescriptor(symbol.type) || symbol.initializer?.kind !== 'aggregate')
    return variable && { allocatable: false, rank: undefined, type: typeByDebugInfo(machine, variable.type) };
  const [rank, code, attribute] = [3, 4, 5].map((index) => numberIn(partOf(symbol.initializer, index)));
  const table = partOf(symbol.initializer, -2),
    type = isDerivedCode(code) ? typeTablesOf(machine.environment.program).at(table) : 'intrinsic';
  return { allocatable: attribute === ALLOCATABLE, rank, type };
}

/** Also for the copies of a descriptor that flang works on. */
export function declarationOf(machine: Machine, descriptor: Term): Declared | undefined {
  const code = soleAtom(fieldAt(machine, descriptor, TYPE, 1)),
    from = code?.kind === 'variable' && code.family.role === 'load' ? code.args.at(-1) : undefined;
  return (from && declaredAt(machine, shift(from, -TYPE))) ?? declaredAt(machine, descriptor);
}

/** For the address of a field of a structure. */
export function noteField(machine: Machine, module: Module, structure: Type, field: number, address: Term): void {
  const component = componentOf(machine, module, structure, field);
  if (component === undefined || structure.kind !== 'struct') return;
  declareComponent(machine, address, component, structure.fields[field].size);
  if (component.kind !== 'pointer') return;
  for (const base of machine.bases.pointedToBy(fieldAt(machine, address, 0, 8, true))) {
    stateOf(machine).mixed.add(base);
    base.owned = false;
  }
}
