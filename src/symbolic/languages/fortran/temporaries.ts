// The temporaries that flang's runtime keeps: contiguous copies of arguments, the values of an array constructor, and
// the places that a `forall` or a vector subscript is going to assign to.
import { factorsOf, multiply } from '../../../terms/arithmetic.js';
import { equal, flag, isTrue } from '../../../terms/compare.js';
import { all, any, type Condition } from '../../../terms/condition.js';
import { Substitution } from '../../../terms/substitute.js';
import { ONE, ZERO, constant, isConstant, shift, soleAtom, type Term } from '../../../terms/term.js';
import { contentsOf, observe, poke, update, touchElement } from '../../accesses.js';
import type { Machine } from '../../machine.js';
import { sharePointers } from './derived-types.js';
import { anyElement, type FortranCall } from './elements.js';
import {
  ALLOCATABLE,
  ATTRIBUTE,
  ELEMENT_SIZE,
  EXTENT,
  STRIDE,
  descriptorSize,
  dimensionField,
  fieldAt,
  rankOf,
  shapeOf,
} from './layout.js';
import { stateOf, type DenseSection, type Pushed } from './state.js';

const ADDENDUM_FLAG = 23;

/** Whether a caller's array is contiguous is not known, and a race that needs it not to be is no definite one. */
function isCallers(machine: Machine, stride: Term): boolean {
  return (
    soleAtom(stride)?.opaque === true ||
    stride.atoms.flatMap(factorsOf).some((atom) => stateOf(machine).strides.has(atom))
  );
}

export const isContiguous: FortranCall = (machine, at, [descriptor]) => {
  const rank = rankOf(machine, descriptor);
  if (rank === undefined) return undefined;
  const extents = shapeOf(machine, descriptor, rank, EXTENT),
    strides = shapeOf(machine, descriptor, rank, STRIDE);
  let bytes = fieldAt(machine, descriptor, ELEMENT_SIZE, 8);
  if (strides.some((stride) => isCallers(machine, stride))) {
    const answer = machine.fresh(at, 'contiguous', 'unknown', undefined, 0, 1),
      start = fieldAt(machine, descriptor, 0, 8, true);
    const subscripts = strides.map((_, index) => at.frame.family(at.instruction, `[${index}]`, 'unknown', { min: 0 }));
    const when = isTrue(answer),
      { denseSections } = stateOf(machine),
      sections = denseSections.get(start.base) ?? new Map<Condition, DenseSection>();
    if (isConstant(bytes) && bytes.constant > 0)
      denseSections.set(
        start.base,
        sections.set(when, { when, start, elementSize: bytes.constant, strides, subscripts }),
      );
    return answer;
  }
  const dense = strides.map((stride, dimension) => {
    const fits = any([equal(stride, bytes), equal(extents[dimension], ONE)]);
    bytes = multiply(bytes, extents[dimension]);
    return fits;
  });
  return flag(machine.manageable(any([all(dense), ...extents.map((extent) => equal(extent, ZERO))])));
};

export const copyIn: FortranCall = (machine, at, [temporary, variable]) => {
  const rank = rankOf(machine, variable),
    source = anyElement(machine, at, variable, 'from');
  if (rank === undefined || source === undefined) return undefined;
  touchElement(machine, at, source, false, 1);
  // Its data pointer is left out, or the temporary would seem to lead to the variable.
  const fields: [number, number][] = [
    [ELEMENT_SIZE, 8],
    ...[16, 17, 18, 19, 20, 21, ADDENDUM_FLAG].map((offset): [number, number] => [offset, 1]),
  ];
  for (const [offset, size] of fields)
    poke(machine, at, shift(temporary, offset), size, fieldAt(machine, variable, offset, size));
  poke(machine, at, shift(temporary, ATTRIBUTE), 1, constant(ALLOCATABLE));
  if (fieldAt(machine, variable, ADDENDUM_FLAG, 1) !== ZERO) {
    const type = fieldAt(machine, variable, descriptorSize(rank), 8, true);
    poke(machine, at, shift(temporary, descriptorSize(rank)), 8, type);
  }
  let stride = source.size;
  for (const [dimension, extent] of shapeOf(machine, variable, rank, EXTENT).entries()) {
    const lower = fieldAt(machine, dimensionField(variable, dimension, 0), 0, 8);
    for (const [index, value] of [lower, extent, stride].entries())
      poke(machine, at, dimensionField(temporary, dimension, 8 * index), 8, value);
    stride = multiply(stride, extent);
  }
  const block = machine.allocate(at, 'heap');
  update(machine, at, block, stride, { kind: 'unknown' });
  sharePointers(machine, at, block, variable);
  poke(machine, at, temporary, 8, block);
  return ZERO;
};

export const startConstructor: FortranCall = (machine, at, [vector, result]) => {
  poke(machine, at, vector, 8, result);
  if (fieldAt(machine, result, 0, 8, true) !== ZERO) return ZERO;
  // The runtime allocates it, once it knows how many values there are and how long a string is.
  const known = fieldAt(machine, result, ELEMENT_SIZE, 8),
    size = known.min > 0 ? known : machine.fresh(at, 'length', 'unknown', undefined, 0);
  poke(machine, at, result, 8, machine.allocate(at, 'heap'));
  poke(machine, at, shift(result, ELEMENT_SIZE), 8, size);
  poke(machine, at, dimensionField(result, 0, EXTENT), 8, machine.fresh(at, 'extent', 'unknown', undefined, 0));
  poke(machine, at, dimensionField(result, 0, STRIDE), 8, size);
  return ZERO;
};

/** The second argument is a descriptor, or else the address of one element. */
export function pushValue(described: boolean): FortranCall {
  return (machine, at, [vector, value]) => {
    const result = fieldAt(machine, vector, 0, 8, true),
      target = anyElement(machine, at, result, 'to'),
      source = described ? anyElement(machine, at, value, 'from') : undefined;
    if (target === undefined || (described && source === undefined)) return undefined;
    if (source === undefined) observe(machine, at, value, target.size, false, { through: at.instruction.args[1] });
    else touchElement(machine, at, source, false, 1);
    update(machine, at, target.address, target.size, { kind: 'unknown' });
    if (described) sharePointers(machine, at, target.address, value);
    else
      for (const held of contentsOf(machine, at, value))
        for (const holder of machine.bases.pointedToBy(target.address)) machine.bases.noteStore(holder, held);
    return ZERO;
  };
}

export const pushDescriptor: FortranCall = (machine, at, [stack, descriptor]) => {
  const { base } = stack,
    rank = rankOf(machine, descriptor);
  if (base?.kind !== 'variable') return undefined;
  const pushes = stateOf(machine).stacks.get(base.family) ?? new Map<object, Pushed | undefined>();
  stateOf(machine).stacks.set(base.family, pushes.set(at.instruction, undefined));
  if (rank === undefined) return undefined;
  const fields: Pushed['fields'] = [],
    addendum = fieldAt(machine, descriptor, ADDENDUM_FLAG, 1) === ZERO ? 0 : 8;
  for (let offset = 0; offset < descriptorSize(rank) + addendum; offset += fields[fields.length - 1].size) {
    const size = offset >= 16 && offset < 24 ? 1 : 8,
      isPointer = offset === 0 || offset === descriptorSize(rank);
    fields.push({ offset, size, value: fieldAt(machine, descriptor, offset, size, isPointer) });
  }
  const counters = machine.instance.slice(base.args.length),
    subscripted = machine.subscripted.get(fields[0].value);
  pushes.set(at.instruction, { counters, guard: machine.guard, fields, subscripted });
  return ZERO;
};

/** Gives the descriptor that some iteration pushed. */
export const descriptorAt: FortranCall = (machine, at, [stack, , result]) => {
  const pushes =
    stack.base?.kind === 'variable' ? [...(stateOf(machine).stacks.get(stack.base.family)?.values() ?? [])] : [];
  const [pushed] = pushes;
  if (pushed === undefined || pushes.length > 1) return undefined;
  const picks = pushed.counters.map((_, depth) => machine.fresh(at, `pushed ${depth}`, 'input', undefined, 0)),
    picked = new Substitution(pushed.counters.map((counter, depth) => [counter, picks[depth]]));
  for (const pick of picks) pick.atoms[0].fact = (): Condition => picked.condition(pushed.guard);
  for (const { offset, size, value } of pushed.fields)
    poke(machine, at, shift(result, offset), size, picked.term(value));
  if (pushed.subscripted !== undefined) {
    const { bounds, element, extent } = pushed.subscripted;
    machine.subscripted.set(picked.term(pushed.fields[0].value), {
      bounds: bounds.map((bound) => ({ ...bound, value: picked.term(bound.value), limit: picked.term(bound.limit) })),
      element: element && {
        ...element,
        origin: picked.term(element.origin),
        dimensions: element.dimensions.map(({ index, stride, extent }) => ({
          index: picked.term(index),
          stride: picked.term(stride),
          extent: extent && picked.term(extent),
        })),
      },
      extent,
      room: undefined,
    });
  }
  return ZERO;
};
