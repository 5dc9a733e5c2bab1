// The runtime calls that fill in Fortran array descriptors, and the assignment of arrays of intrinsic type.
import { multiply } from '../../../terms/arithmetic.js';
import { maximum } from '../../../terms/compare.js';
import { ZERO, constant, isConstant, shift, subtract, type Term } from '../../../terms/term.js';
import { copy, observe, peek, poke, update } from '../../accesses.js';
import type { CallPoint } from '../../hooks.js';
import type { Machine } from '../../machine.js';
import { isBlock } from '../../place.js';
import { anyElement } from './elements.js';
import {
  ALLOCATABLE,
  ATTRIBUTE,
  ELEMENT_SIZE,
  EXTENT,
  LOWER,
  STRIDE,
  TYPE,
  descriptorSize,
  dimensionField as field,
  rankOf,
  shapeOf,
} from './layout.js';

/** `CFI_type_char`, which the codes for derived types follow. */
const FIRST_COMPOSITE_TYPE = 40;

/** Whether an assignment through the descriptor may give it a new array. */
export function mayBeAllocatable(machine: Machine, descriptor: Term): boolean {
  const attribute = peek(machine, shift(descriptor, ATTRIBUTE), 1);
  return !isConstant(attribute) || attribute.constant === ALLOCATABLE;
}

/** Returns whether it could give the call its exact meaning; if not, the row in the library table applies. */
type DescriptorCall = (machine: Machine, at: CallPoint, args: Term[]) => boolean;

function write(machine: Machine, at: CallPoint, address: Term, value: Term): void {
  observe(machine, at, address, constant(8), true, { through: at.instruction.args[0] });
  poke(machine, at, address, 8, value);
}

const setBounds: DescriptorCall = (machine, at, [descriptor, dimension, lower, upper]) => {
  if (!isConstant(dimension)) return false;
  write(machine, at, field(descriptor, dimension.constant, LOWER), lower);
  write(machine, at, field(descriptor, dimension.constant, EXTENT), maximum(ZERO, shift(subtract(upper, lower), 1)));
  return true;
};

const allocate: DescriptorCall = (machine, at, [descriptor]) => {
  const rank = rankOf(machine, descriptor);
  if (rank === undefined) return false;
  let stride = peek(machine, shift(descriptor, ELEMENT_SIZE), 8);
  for (let dimension = 0; dimension < rank; dimension++) {
    write(machine, at, field(descriptor, dimension, STRIDE), stride);
    stride = multiply(stride, peek(machine, field(descriptor, dimension, EXTENT), 8));
  }
  const block = machine.allocate(at, 'heap');
  machine.bases.pointedToBy(block)[0].size = stride;
  write(machine, at, descriptor, block);
  return true;
};

const associate: DescriptorCall = (machine, at, [pointer, target]) => {
  const rank = rankOf(machine, target);
  if (rank === undefined) return false;
  const size = constant(descriptorSize(rank)),
    attribute = peek(machine, shift(pointer, ATTRIBUTE), 1);
  observe(machine, at, target, size, false, { through: at.instruction.args[1] });
  observe(machine, at, pointer, size, true, { through: at.instruction.args[0] });
  copy(machine, at, pointer, target, size);
  poke(machine, at, shift(pointer, ATTRIBUTE), 1, attribute);
  return true;
};

/** An assignment to an array that has the right shape already leaves its descriptor alone. One without data gets it. */
const assign: DescriptorCall = (machine, at, [to, from]) => {
  const rank = rankOf(machine, to),
    sourceRank = rankOf(machine, from);
  const target = anyElement(machine, at, to, 'to'),
    source = anyElement(machine, at, from, 'from');
  if (rank === undefined || target === undefined || source === undefined) return false;
  const shape = (descriptor: Term, offset: number): Term[] => shapeOf(machine, descriptor, rank, offset);
  const extents = shape(to, EXTENT),
    conforms = sourceRank === rank && shape(from, EXTENT).every((extent, index) => extent === extents[index]);
  // A character scalar may need a new length, and a derived type has components of its own.
  const type = peek(machine, shift(to, TYPE), 1),
    plain = isConstant(type) && type.constant < FIRST_COMPOSITE_TYPE;
  const isNew = plain && sourceRank === rank && mayBeAllocatable(machine, to) && peek(machine, to, 8, true) === ZERO;
  if (isNew) {
    const lower = shape(from, LOWER);
    for (const [dimension, extent] of shape(from, EXTENT).entries()) {
      write(machine, at, field(to, dimension, LOWER), lower[dimension]);
      write(machine, at, field(to, dimension, EXTENT), extent);
    }
    return allocate(machine, at, [to]) && assign(machine, at, [to, from]);
  }
  if (!plain || (mayBeAllocatable(machine, to) && !(conforms || sourceRank === 0))) return false;
  if (rank === 0 && mayBeAllocatable(machine, to) && !isBlock(target.address)) return false;
  observe(machine, at, source.address, source.size, false, { through: at.instruction.args[1], when: source.when });
  observe(machine, at, target.address, target.size, true, { through: at.instruction.args[0], when: target.when });
  const dense =
    rank === 1 && conforms && [to, from].every((descriptor) => shape(descriptor, STRIDE)[0] === target.size);
  if (dense)
    copy(machine, at, peek(machine, to, 8, true), peek(machine, from, 8, true), multiply(extents[0], target.size));
  else update(machine, at, target.address, target.size, { kind: 'unknown' });
  return true;
};

export const descriptorCalls = new Map<string, DescriptorCall>([
  ['_FortranAAssign', assign],
  ['_FortranAAllocatableSetBounds', setBounds],
  ['_FortranAPointerSetBounds', setBounds],
  ['_FortranAAllocatableAllocate', allocate],
  ['_FortranAPointerAllocate', allocate],
  ['_FortranAPointerAssociate', associate],
]);
