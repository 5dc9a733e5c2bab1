// Outside the regions, a `std::vector` grows where it is. No valid program can tell, since it may not use a pointer
// into the old buffer, and so a list that is built by `push_back` is as plain as one that is built by `list[count++]`.
import { variablesIn } from '../../../terms/substitute.js';
import { add, shift, strideOf, variable, type Term } from '../../../terms/term.js';
import { peek, poke } from '../../accesses.js';
import type { Symbolic } from '../../frame.js';
import type { CallPoint } from '../../hooks.js';
import type { Machine } from '../../machine.js';
import { POINTER_SIZE, alternativesOf, basesOf, isBlock, placeOf } from '../../place.js';
import { asTerm } from '../../values.js';

/** The three pointers of a vector. */
const START = 0,
  END = POINTER_SIZE,
  END_OF_STORAGE = 2 * POINTER_SIZE;
const AMPLE = 2 ** 40;
const TAG = 'any pointer';

/** Those of `vector<bool>` and of vectors with allocators of their own are left out, which have other fields. */
const METHOD = /^_ZNSt6vectorI(?!b)\w+?SaI\w+?EE(C[12]Ev$|9push_back|12emplace_back)/;

export function isVectorMethod(name: string): boolean {
  return name.startsWith('_ZNSt6vectorI') && METHOD.test(name);
}

function pointerAt(machine: Machine, vector: Term, field: number): Term {
  return peek(machine, shift(vector, field), POINTER_SIZE, true, TAG);
}

/** An empty vector gets a buffer of no length, which stands for all that it is going to allocate. */
function giveBuffer(machine: Machine, at: CallPoint, vector: Term): void {
  const place = placeOf(vector);
  if (place === undefined) return;
  const { bases } = machine,
    buffer = machine.allocate(at, 'heap', 'buffer'),
    [block] = bases.pointedToBy(buffer);
  block.targets = (facts) => {
    const holder = bases.targetsOf(bases.of(place.base));
    return holder && facts.load(holder, { constant: place.offset.constant, stride: strideOf(place.offset) });
  };
  for (const field of [START, END, END_OF_STORAGE]) poke(machine, at, shift(vector, field), POINTER_SIZE, buffer, TAG);
  bases.noteOwner(basesOf(buffer)[0], vector);
}

export function callVectorMethod(
  machine: Machine,
  at: CallPoint,
  name: string,
  args: Symbolic[],
  proceed: () => Symbolic | undefined,
): Symbolic | undefined {
  const vector = asTerm(args[0]),
    limit = shift(vector, END_OF_STORAGE);
  if (/C[12]Ev$/.test(name)) {
    proceed();
    return void giveBuffer(machine, at, vector);
  }
  const [start, end, capacity] = [START, END, END_OF_STORAGE].map((field) => pointerAt(machine, vector, field));
  if (end.base !== start.base || !alternativesOf(start).every(([, buffer]) => isBlock(buffer))) return proceed();
  poke(machine, at, limit, POINTER_SIZE, shift(end, AMPLE), TAG);
  const result = proceed();
  poke(machine, at, limit, POINTER_SIZE, add(capacity, machine.fresh(at, 'room', 'unknown', undefined, 0)), TAG);
  return result;
}

export function isVectorSize(name: string): boolean {
  return name.startsWith('_ZNKSt6vectorI') && name.endsWith('E4sizeEv');
}

/**
 * The distance between two pointers that have been lost is still no less than 0. That of a shared vector which the
 * threads change stays as it is, so that a test of it is seen to be one of the vector.
 */
export function lengthOf(machine: Machine, vector: Term, distance: Term): Term {
  const isContended = (distance.varies & machine.threadBits) !== 0 && vector.varies === 0;
  if (distance.min >= 0 || isContended || !variablesIn([distance]).some(({ pointer }) => pointer)) return distance;
  const family = machine.family(`length ${distance.id}`, 'unknown', { min: 0, operands: () => [distance] });
  return variable(family, machine.argsFor(distance.varies));
}
