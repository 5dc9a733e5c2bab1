// An algorithm of the library stays within the range that it is given, however little we can follow of its indices:
//
//   std::sort(v.begin() + 100 * c, v.begin() + 100 * c + 100);
import { prepare } from '../../../cfg/prepare.js';
import type { DebugType } from '../../../ir/debug-info.js';
import type { IrFunction } from '../../../ir/syntax.js';
import { rangeTakenBy } from '../../../library/algorithms.js';
import { multiply } from '../../../terms/arithmetic.js';
import { TRUE } from '../../../terms/condition.js';
import { UNDEFINED, isConstant, subtract, type Atom } from '../../../terms/term.js';
import { update } from '../../accesses.js';
import { skip } from '../../calls.js';
import type { Symbolic } from '../../frame.js';
import type { CallPoint } from '../../hooks.js';
import type { Range } from '../../language.js';
import type { Machine } from '../../machine.js';
import { addressOf, alternativesOf, placeOf, type Place } from '../../place.js';
import { asTerm } from '../../values.js';

export function rangeOf(machine: Machine, { name }: IrFunction, args: Symbolic[]): Range | undefined {
  const form = rangeTakenBy(name);
  if (form === undefined) return undefined;
  const [first, second, third] = [0, 1, 2].map((index) => asTerm(args.at(index)));
  // An empty vector may have no buffer.
  const starts = alternativesOf(first, TRUE, true),
    start = starts.length === 1 ? placeOf(starts[0][1]) : undefined,
    last = form === 'two iterators' ? second : third;
  if (start === undefined || last === UNDEFINED) return undefined;
  const isCounted = form === 'count and size';
  if (!isCounted && last.base !== first.base) return undefined;
  const inner = 2 ** machine.instance.length - (isCounted ? 1 : 0);
  // The generator of `std::shuffle(deck[i], deck[i] + 52, rng)` may be a member of the same object as the range.
  const neighbours = args
    .slice(isCounted ? 1 : form === 'two iterators' ? 2 : 3)
    .flatMap((arg) => placeOf(asTerm(arg)) ?? [])
    .filter(({ base }) => base === start.base);
  const range: Range = {
    ...start,
    size: isCounted ? multiply(second, third) : subtract(last, first),
    guard: machine.guard,
    covers: ({ frame }, place) =>
      place.base === start.base &&
      (machine.environment.isUserCode(frame.source.subprogram?.file ?? '')
        ? isGivenElement(range, place, inner)
        : !neighbours.some((neighbour) => mayBePartOf(neighbour, place))),
  };
  return range;
}

/** Whether an address may be that of a member of the object, or of an element that a member picks. */
function mayBePartOf(object: Place, { offset }: Place): boolean {
  return subtract(offset, object.offset).atoms.every((atom) => atom.kind === 'variable' && atom.family.role === 'load');
}

/**
 * The user's own comparison gets elements of the range, but may also index the same array in any other way. The
 * algorithm's own indices vary with at least the bits `inner`.
 */
function isGivenElement(range: Range, { offset }: Place, inner: number): boolean {
  const own = subtract(offset, range.offset).atoms;
  const isGiven = (atom: Atom): boolean =>
    range.size.atoms.includes(atom) ||
    (atom.varies >= inner && !(atom.kind === 'variable' && atom.family.role === 'load'));
  return own.length > 0 && own.every(isGiven);
}

/** The size of what an iterator, or the one pointer in it, leads to. */
function elementSizeOf(type: DebugType | undefined): number | undefined {
  if (type?.kind === 'record') return type.members.length === 1 ? elementSizeOf(type.members[0].type) : undefined;
  return type?.kind === 'pointer' ? type.target?.size : undefined;
}

function elementSizeFor(callee: IrFunction, args: Symbolic[]): number | undefined {
  if (!callee.defined) return isConstant(asTerm(args[2])) ? asTerm(args[2]).constant : undefined;
  const { valueOf, addressOf: slots } = prepare(callee);
  return elementSizeOf([...valueOf.values(), ...slots.values()].find(({ name }) => name === '__first')?.type);
}

/** A sort or a shuffle leaves the range with the elements that it had. Returns false if their size is not known. */
export function permute(
  machine: Machine,
  at: CallPoint,
  callee: IrFunction,
  args: Symbolic[],
  range: Range,
  proceed: () => unknown,
): boolean {
  const source = machine.memory,
    elementSize = elementSizeFor(callee, args);
  if (elementSize === undefined) return false;
  if (callee.defined) skip(machine, at, callee, args);
  else proceed();
  update(machine, at, addressOf(range), range.size, { kind: 'permuted', source, elementSize });
  return true;
}
