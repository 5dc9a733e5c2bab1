// Which subscripts may be taken to stay within their arrays. One that rests on values we do not know is assumed to;
// one that the loops are seen to push out of range, like that of `b[i][j - 1]` from `j = 0`, is not. One whose range
// and limit both come from numbers that the program reads, and that nothing ties to each other, is in doubt.
import { perEffort, solve, type Effort } from '../../dependence/solver.js';
import { containersOf } from '../../model/model.js';
import type { Access, Bound, Element } from '../../model/steps.js';
import { less } from '../../terms/compare.js';
import { nonNegative, testsIn, type Condition } from '../../terms/condition.js';
import { substitute, variablesIn, variablesOf } from '../../terms/substitute.js';
import {
  ZERO,
  coefficientOf,
  divideExactly,
  gcd,
  isConstant,
  ofAtom,
  partsWhere,
  scale,
  shift,
  soleAtom,
  strideOf,
  subtract,
  type Atom,
  type Term,
  type Variable,
} from '../../terms/term.js';
import { existenceOf } from '../existence.js';

/** Where a descriptor gives the stride, an access of more bytes than this is taken to be of several elements. */
const LARGEST_ELEMENT = 256;

/** A subscript that only leaves a dimension shorter than this is left to the choice of sensible sizes. */
const AMPLE_LIMIT = 1000;

export interface Trusted {
  /** The bounds that hold, by proof or by assumption. */
  bounds: Bound[];
  assumed: Condition[];
  /** The element, if its indices can be compared one by one, and whether that takes an assumption. */
  element?: Element & { assumed: boolean };
}

/** The least value that the term takes in the loops around the access, where their bounds say. */
function leastValue(term: Term, access: Access): { least: Term; open: boolean } {
  let least = term,
    open = false;
  // The first element of a section is there whenever any is.
  for (const position of variablesIn([term]).filter(isPosition))
    if (coefficientOf(least, position) > 0 && position.min === 0) least = substitute(least, ofAtom(position), ZERO);
  for (const loop of containersOf(access).reverse()) {
    if (loop.kind !== 'loop') continue;
    const step = coefficientOf(least, loop.counter.atoms[0]),
      end = step > 0 ? (loop.worksharing?.first ?? ZERO) : loop.last;
    if (step !== 0 && end !== undefined) least = substitute(least, loop.counter, end);
    open ||= (least.varies & loop.counter.varies) !== 0 && loop.continues.opaque;
  }
  return { least, open };
}

/** The atoms whose value this one has in one case or another; `undefined` stands for a sum. Numbers are left out. */
function valuesOf(atom: Atom | undefined): (Atom | undefined)[] {
  if (atom?.kind !== 'choice') return [atom];
  return [atom.whenTrue, atom.whenFalse].flatMap((arm) => (isConstant(arm) ? [] : valuesOf(soleAtom(arm))));
}

/** Whether a part of the term can be as large as it likes, whatever the rest is. The solver would decide nothing. */
function hasFreePart(term: Term, access: Access, effort: Effort): boolean {
  const existence = existenceOf(access, effort);
  return term.atoms.some((atom, index) => {
    if ((term.coefficients[index] > 0 ? atom.max : -atom.min) < Infinity || atom.varies !== 0) return false;
    const others = variablesIn([partsWhere(term, (other) => other !== atom)]),
      isFree = (one: Variable): boolean =>
        one.fact === undefined && !others.includes(one) && existence.every((part) => !variablesOf(part).includes(one));
    return valuesOf(atom).every((one) => one?.kind === 'variable' && isFree(one));
  });
}

/** The terms that the conditions for an access compare any of the counters in. */
function testsOf(counters: readonly Variable[], access: Access, effort: Effort): Term[] {
  if (counters.length === 0) return [];
  return existenceOf(access, effort)
    .flatMap((condition) => [...testsIn(condition)].map(({ term }) => term))
    .filter((term) => variablesIn([term]).some((one) => counters.includes(one)));
}

/** It stands for any position in a section, which is as well known as the section's extent. */
function isPosition({ family: { role }, varies }: Variable): boolean {
  return role === 'input' && varies !== 0;
}

function restsOnUnknown(term: Term, access: Access, effort: Effort): boolean {
  const positions = variablesIn([term]).filter(isPosition);
  return variablesIn([term, ...testsOf(positions, access, effort)]).some(
    (one) => ['unknown', 'load', 'input'].includes(one.family.role) && !positions.includes(one),
  );
}

/** A bound that only holds while a shared loop has a single iteration keeps no two threads apart. */
function severalIterations(access: Access): Condition[] {
  return containersOf(access).flatMap((loop) =>
    loop.kind === 'loop' && loop.worksharing ? less(loop.worksharing.first, loop.worksharing.last) : [],
  );
}

type Status = 'proved' | 'assumed' | 'broken';

/** With `thorough`, the solver is asked even about a bound that could be assumed. */
function statusOf(slack: Term, access: Access, effort: Effort, thorough = false): Status {
  if (slack.min >= 0) return 'proved';
  const { least, open } = leastValue(slack, access);
  if (least.min >= 0) return 'proved';
  const assumable = open || restsOnUnknown(least, access, effort);
  const alwaysNegative = (term: Term, given: Condition[] = []): boolean =>
    solve({ essential: [nonNegative(term)], background: [...existenceOf(access, effort), ...given] }, effort).kind ===
    'none';
  if (assumable && (!thorough || hasFreePart(least, access, effort))) return 'assumed';
  if (alwaysNegative(shift(scale(slack, -1), -1))) return 'proved';
  return assumable && !alwaysNegative(least, severalIterations(access)) ? 'assumed' : 'broken';
}

function elementStatus(element: Element, access: Access, effort: Effort): Status {
  const [{ stride }] = element.dimensions;
  if (
    element.within + (access.size.opaque && !isConstant(stride) ? 0 : access.size.max) >
    (isConstant(stride) ? stride.constant : LARGEST_ELEMENT)
  )
    return 'broken';
  const statuses = element.dimensions
    .slice(0, -1)
    .flatMap(({ index, extent }): Status[] => [
      statusOf(index, access, effort, true),
      extent === undefined ? 'assumed' : statusOf(shift(subtract(extent, index), -1), access, effort, true),
    ]);
  return statuses.includes('broken') ? 'broken' : statuses.includes('assumed') ? 'assumed' : 'proved';
}

/**
 * Fortran's bounds are on the sums of the first dimensions: `m < 5`, `m + 5 * i < 205`. Where the limits are numbers,
 * this takes them apart into one bound for each subscript, with its stride, as C's arrays have.
 */
function bySubscript(bounds: readonly Bound[], { offset }: Access): Bound[] {
  const sums = bounds.filter(({ stride, limit }) => stride === undefined && isConstant(limit) && limit.constant > 0);
  return sums.flatMap((bound, index) => {
    const inner = index === 0 ? undefined : sums[index - 1],
      rest = subtract(bound.value, inner?.value ?? ZERO),
      length = inner?.limit.constant ?? 1;
    const divides = gcd(gcd(strideOf(rest), rest.constant), bound.limit.constant) % length === 0;
    const [value, limit] = divides
      ? [rest, bound.limit].map((term) => divideExactly(term, length))
      : [bound.value, bound.limit];
    const stride = isConstant(value) ? 0 : coefficientOf(offset, value.atoms[0]) / value.coefficients[0];
    return stride > 0 && Number.isInteger(stride) ? [{ value, limit, stride }] : [];
  });
}

function isRead({ family }: Variable): boolean {
  return family.isRead;
}

/** Whether what the program reads can take the subscript past its limit, however large that is. */
function canOutgrow({ value, limit }: Bound, access: Access, effort: Effort): boolean {
  if (value.varies === 0 || value.opaque || limit.opaque || !variablesIn([limit]).some(isRead)) return false;
  const counters = variablesIn([value]).filter(({ varies }) => varies !== 0),
    ranges = [value, ...testsOf(counters, access, effort)];
  if (ranges.some(({ opaque }) => opaque) || !variablesIn(ranges).some(isRead)) return false;
  const sizes = variablesIn([limit, ...ranges])
      .filter(isRead)
      .map(ofAtom),
    essential = [subtract(value, limit), shift(limit, -AMPLE_LIMIT), ...sizes].map(nonNegative);
  return solve({ essential, background: existenceOf(access, effort) }, effort).kind === 'witness';
}

const doubts = perEffort<Access, boolean>();

/** Whether a proof that rests on the access's staying in bounds leaves a possible race. */
export function hasDoubtedBound(access: Access, effort: Effort): boolean {
  return doubts(effort, access, () => {
    const inner = access.element?.dimensions.slice(0, -1),
      bounds = inner?.flatMap(({ index, extent }) => (extent ? { value: index, limit: extent } : [])) ?? access.bounds;
    return bounds.some((bound) => canOutgrow(bound, access, effort));
  });
}

function trustedIn(access: Access, effort: Effort): Trusted {
  const trusted: Trusted = { bounds: [], assumed: [] };
  const { element } = access,
    status = element && elementStatus(element, access, effort);
  if (element !== undefined && status !== 'broken') trusted.element = { ...element, assumed: status === 'assumed' };
  for (const bound of status === 'broken' && element?.dimensions.length !== 1 ? [] : access.bounds) {
    const slacks = [bound.value, shift(subtract(bound.limit, bound.value), -1)];
    const statuses = slacks.map((slack) => statusOf(slack, access, effort));
    if (!statuses.includes('broken')) trusted.bounds.push(bound);
    trusted.assumed.push(...slacks.filter((_, side) => statuses[side] === 'assumed').map(nonNegative));
  }
  trusted.bounds.push(...bySubscript(trusted.bounds, access));
  return trusted;
}

const known = perEffort<Access, Trusted>();

/** What can be said of every one of the accesses. */
export function trustedBounds(accesses: readonly Access[], effort: Effort): Trusted {
  return accesses
    .map((access) => known(effort, access, () => trustedIn(access, effort)))
    .reduce((common, next) => ({
      bounds: common.bounds.filter(({ value, limit, stride }) =>
        next.bounds.some((bound) => bound.value === value && bound.limit === limit && bound.stride === stride),
      ),
      assumed: common.assumed.filter((condition) => next.assumed.includes(condition)),
    }));
}
