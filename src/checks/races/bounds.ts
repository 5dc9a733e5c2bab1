// Which subscripts may be taken to stay within their arrays. One that rests on values we do not know is assumed to;
// one that the loops are seen to push out of range, like that of `b[i][j - 1]` from `j = 0`, is not.
import { perEffort, solve, type Effort } from '../../dependence/solver.js';
import { containersOf } from '../../model/model.js';
import type { Access, Bound, Element } from '../../model/steps.js';
import { nonNegative, type Condition } from '../../terms/condition.js';
import { substitute, variablesIn } from '../../terms/substitute.js';
import { ZERO, coefficientOf, isConstant, scale, shift, subtract, type Term } from '../../terms/term.js';
import { existenceOf } from '../existence.js';

/** Where a descriptor gives the stride, an access of more bytes than this is taken to be of several elements. */
const LARGEST_ELEMENT = 256;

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
  for (const loop of containersOf(access).reverse()) {
    if (loop.kind !== 'loop') continue;
    const step = coefficientOf(least, loop.counter.atoms[0]),
      end = step > 0 ? (loop.worksharing?.first ?? ZERO) : loop.last;
    if (step !== 0 && end !== undefined) least = substitute(least, loop.counter, end);
    open ||= (least.varies & loop.counter.varies) !== 0 && loop.continues.opaque;
  }
  return { least, open };
}

type Status = 'proved' | 'assumed' | 'broken';

/** With `thorough`, the solver is asked even about a bound that could be assumed. */
function statusOf(slack: Term, access: Access, effort: Effort, thorough = false): Status {
  if (slack.min >= 0) return 'proved';
  const { least, open } = leastValue(slack, access);
  if (least.min >= 0) return 'proved';
  const assumable =
    open ||
    variablesIn([least]).some(({ family: { role } }) => role === 'unknown' || role === 'load' || role === 'input');
  const alwaysNegative = (term: Term): boolean =>
    solve({ essential: [nonNegative(term)], background: existenceOf(access, effort) }, effort).kind === 'none';
  if (assumable && !thorough) return 'assumed';
  if (alwaysNegative(shift(scale(slack, -1), -1))) return 'proved';
  return assumable && !alwaysNegative(least) ? 'assumed' : 'broken';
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
  return trusted;
}

const known = perEffort<Access, Trusted>();

/** What can be said of every one of the accesses. */
export function trustedBounds(accesses: readonly Access[], effort: Effort): Trusted {
  return accesses
    .map((access) => known(effort, access, () => trustedIn(access, effort)))
    .reduce((common, next) => ({
      bounds: common.bounds.filter(({ value, limit }) =>
        next.bounds.some((bound) => bound.value === value && bound.limit === limit),
      ),
      assumed: common.assumed.filter((condition) => next.assumed.includes(condition)),
    }));
}
