// What a witness must meet if the race is not to rest on the particular value of anything that is not known.
import { containersBelow, parallelismBit, type Pair } from '../../concurrency/pair.js';
import { scheduledAmong } from '../../concurrency/same-thread.js';
import { containersOf } from '../../model/model.js';
import type { Access, Loop } from '../../model/steps.js';
import { atMost, equal, sameArguments } from '../../terms/compare.js';
import { FALSE, any, type Condition } from '../../terms/condition.js';
import { Substitution, variablesIn, variablesWithin } from '../../terms/substitute.js';
import { ZERO, constant, ofAtom, shift, subtract, type Atom, type Term, type Variable } from '../../terms/term.js';
import type { Query } from './conflict.js';
import { firstWriteConditions } from './first-write.js';
import { despiteLostValues } from './lost-values.js';

/** Far from any bound or offset that a program is likely to have, and from small sums of each other's multiples. */
const ARBITRARY = [1009, 4999, 12347, 30011, 70001, 150001];
/** A loop with an unknown bound is trusted to run this many times over. */
const FEW_PARALLEL = 16,
  FEW_SEQUENTIAL = 1;

export function isUnknown({ family }: Variable): boolean {
  return !family.pointer && (family.role === 'unknown' || family.role === 'load');
}

export function loopsAround({ pair: { parallelism } }: Query, access: Access): Loop[] {
  return [parallelism.container, ...containersBelow(parallelism.container, access)].filter(
    (container) => container.kind === 'loop',
  );
}

/** A length that is the distance between two pointers in memory, as that of a vector is. */
function isDistance(atom: Atom): boolean {
  return (
    atom.kind === 'quotient' && atom.dividend.atoms.filter(({ pointer, opaque }) => pointer && opaque).length === 2
  );
}

/** Threads that get no share of a short range all start at one entry of an array, which proves little. */
function sensibleSizes({ pair: { parallelism } }: Query, entries: readonly Term[]): Condition[] {
  const size = parallelism.kind === 'threads' ? parallelism.container.size : undefined,
    inputs = variablesIn(entries).filter(({ family, varies }) => family.role === 'input' && varies === 0);
  if (size === undefined || !inputs.some((atom) => ofAtom(atom) === size)) return [];
  return inputs
    .map(ofAtom)
    .map((input) =>
      input === size
        ? atMost(size, constant(FEW_PARALLEL))
        : atMost(constant(Math.min(input.max, ARBITRARY[0])), input),
    );
}

/**
 * A stride that is a parameter and no loop's length, like a leading dimension, is a sensible one. It is not 0, and the
 * loops whose lengths are other parameters do not outrun it.
 */
function sensibleStrides({ pair, compared }: Query, taken: number): Condition[] {
  const { parallelism, first, second, views } = pair,
    bit = parallelismBit(parallelism),
    sizes = containersOf(first).flatMap((outer) => ('size' in outer ? outer.size.atoms : []));
  const isParameter = (atom: Variable): boolean =>
    atom.family.role === 'input' && !atom.family.isRead && atom.varies === 0 && !sizes.includes(atom);
  const factors = compared
    .flatMap(({ atoms }) => atoms)
    .flatMap((atom) => (atom.kind === 'product' && atom.varies >= bit ? atom.factors : []));
  const loopsOf = (access: Access): Loop[] => containersOf(access).filter((outer) => outer.kind === 'loop'),
    parametersOf = ({ last }: Loop): Atom[] => variablesIn(last === undefined ? [] : [last]).filter(isParameter),
    lengths = [first, second].flatMap(loopsOf).flatMap(parametersOf);
  const strides = [...new Set(factors)].filter(
    (atom) => atom.kind === 'variable' && isParameter(atom) && !lengths.includes(atom),
  );
  if (strides.length === 0) return [];
  const isOpen = (loop: Loop): boolean =>
    parametersOf(loop).length > 0 && !parametersOf(loop).some((atom) => factors.includes(atom));
  const short = [first, second].flatMap((access, side) =>
    loopsOf(access)
      .filter(isOpen)
      .map(({ counter }) => views[side].condition(atMost(counter, constant(FEW_PARALLEL)))),
  );
  return [...strides.map((atom, index) => isArbitrary(atom, taken + index)), ...short];
}

function isArbitrary(atom: Atom, number: number): Condition {
  return equal(ofAtom(atom), constant(Math.min(atom.max, ARBITRARY[number % ARBITRARY.length])));
}

/** For an index that `collapse` derives from the counter of a worksharing loop: the lengths that it is divided by. */
function lengthsBehind(atom: Atom, counters: readonly Atom[], bit: number): Term[] | undefined {
  if (counters.includes(atom)) return [];
  const isDivision = atom.kind === 'quotient' || atom.kind === 'remainder',
    parts = isDivision ? atom.dividend.atoms : atom.kind === 'product' ? atom.factors : undefined;
  if (parts === undefined || (isDivision && atom.divisor.varies >= bit)) return undefined;
  const inner = parts.filter(({ varies }) => varies >= bit).map((part) => lengthsBehind(part, counters, bit)),
    divisors = [...(isDivision ? [atom.divisor] : []), ...inner.flatMap((lengths) => lengths ?? [])];
  const fixed = variablesIn(parts.filter(({ varies }) => varies < bit).map(ofAtom));
  if ((!isDivision && inner.length !== 1) || inner.includes(undefined)) return undefined;
  return fixed.every((one) => variablesIn(divisors).includes(one)) ? divisors : undefined;
}

/** Those of a collapsed nest are factors of its number of iterations, unlike the `size` of `i % size`. */
function collapsedLengths(atom: Atom, { parallelism, first, second, views }: Pair): Term[] | undefined {
  for (const [side, access] of [first, second].entries()) {
    const { loop, worksharing } = scheduledAmong(parallelism.container, access) ?? {};
    if (loop === undefined || worksharing === undefined) continue;
    const lengths = lengthsBehind(atom, views[side].term(loop.counter).atoms, parallelismBit(parallelism));
    if (lengths?.every((length) => haveCommonVariable(length, worksharing.last)) === true) return lengths;
  }
  return undefined;
}

/** An inner loop of a collapsed nest is trusted to run as often as any other. */
function isShort(extent: Term): Condition {
  return equal(extent, constant(FEW_SEQUENTIAL + 1));
}

function haveCommonVariable(left: Term, right: Term): boolean {
  return variablesIn([left]).some((atom) => variablesIn([right]).includes(atom));
}

/** Two unknown lengths may be copies of one, and then a `static` schedule gives a thread the same iterations. */
function alikeLengths({ parallelism: { container }, first, second, views: [, other] }: Pair): Condition[] {
  const [ours, theirs] = [first, second].map((access) => scheduledAmong(container, access)?.worksharing);
  if (ours?.isReproducible !== true || theirs?.isReproducible !== true || ours === theirs) return [];
  const [one, two] = [subtract(ours.last, ours.first), other.term(subtract(theirs.last, theirs.first))];
  return (one.opaque || two.opaque) && !haveCommonVariable(one, two) ? [equal(one, two)] : [];
}

/**
 * Conditions under which the unknowns do not matter: those in the two addresses are the same and cancel, strides take
 * arbitrary values, and loops of unknown length stay near their start. FALSE is among them if that cannot be had.
 */
export function robustWitness(query: Query): Condition[] {
  const { parallelism, first, second, views } = query.pair,
    bit = parallelismBit(parallelism),
    unknowns = variablesWithin(query.compared).filter(isUnknown);
  const lengths = variablesIn([first.size, views[1].term(second.size)]).filter(isUnknown);
  // The length of `start[i]` to `start[i + 1]` is not free to be small or large.
  if (
    lengths.some((length) => variablesIn([first.offset, second.offset]).some(({ family }) => family === length.family))
  )
    return [FALSE];
  const twins = unknowns
    .filter((atom) => atom.varies >= bit && !lengths.includes(atom))
    .map((atom) => [atom, unknowns.find(({ family, varies }) => family === atom.family && varies >= bit) ?? atom]);
  const merged = new Substitution(twins.map(([atom, twin]) => [ofAtom(atom), ofAtom(twin)]));
  // That two instances read one entry of an array must not rest on unknowns either.
  const entries = twins.flatMap(([atom, twin]) =>
    atom.args.map((own, index) => subtract(own, twin.args[index] ?? own)),
  );
  const unsettled = [...query.compared, ...entries]
    .flatMap((term) => merged.term(term).atoms)
    .filter((atom) => variablesIn([ofAtom(atom)]).some((part) => isUnknown(part) && !lengths.includes(part)));
  const collapsed = new Map(unsettled.map((atom) => [atom, collapsedLengths(atom, query.pair)])),
    left = unsettled.filter((atom) => collapsed.get(atom) === undefined);
  const extents = [...collapsed.values()].flatMap((divisors) => divisors ?? []).filter(({ opaque }) => opaque);
  const factors = query.compared
      .flatMap(({ atoms }) => atoms)
      .flatMap((one) => (one.kind === 'product' ? one.factors : [])),
    distances = factors.filter((one) => one.varies < bit && isDistance(one));
  const strides = [...variablesIn(left.map(ofAtom)).filter(isUnknown), ...new Set(distances)];
  if (query.compared.some(({ atoms }) => atoms.some((one) => isDistance(one) && !distances.includes(one))))
    return [FALSE];
  // `n * (j - 1)` leaves a bare `n`, which is a stride all the same.
  const isStride = (atom: Atom): boolean =>
    atom.kind === 'product' || left.some((other) => other.kind === 'product' && other.factors.includes(atom));
  if (!left.every(isStride) || strides.some(({ varies }) => varies >= bit)) return [FALSE];
  const fixed = [
    ...twins.map(([atom, twin]) => sameArguments(atom, twin)),
    ...strides.map(isArbitrary),
    ...sensibleStrides(query, strides.length),
    ...extents.map((extent) => any(extents.filter((one) => haveCommonVariable(one, extent)).map(isShort))),
    ...alikeLengths(query.pair),
    ...sensibleSizes(query, entries),
    ...lengths.map((atom) => atMost(ofAtom(atom), constant(Math.max(1, atom.min)))),
  ];
  const short = [first, second].flatMap((access, side) =>
    loopsAround(query, access)
      .filter((loop) => !loop.exact || loop.last?.opaque === true || (loop.last === undefined && loop.domain.opaque))
      .map(({ counter, worksharing, simd }) =>
        views[side].condition(
          atMost(counter, shift(worksharing?.first ?? ZERO, (worksharing ?? simd) ? FEW_PARALLEL : FEW_SEQUENTIAL)),
        ),
      ),
  );
  return [...fixed, ...short, ...firstWriteConditions(query.pair), ...despiteLostValues(query)];
}
