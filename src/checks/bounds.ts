// Which subscripts may be taken to stay within their arrays. One that rests on values we do not know is assumed to;
// one that the loops are seen to push out of range, like that of `b[i][j - 1]` from `j = 0`, is not.
import { solve, type Effort } from '../dependence/solver.js';
import { containersOf } from '../model/model.js';
import type { Access, Bound } from '../model/steps.js';
import { nonNegative, not, type Condition } from '../terms/condition.js';
import { substitute, variablesIn } from '../terms/substitute.js';
import { ZERO, coefficientOf, shift, subtract, type Term } from '../terms/term.js';
import { existenceOf } from './existence.js';

export interface Trusted {
  /** The bounds that hold, by proof or by assumption. */
  bounds: Bound[];
  assumed: Condition[];
}

/** The least value that the term takes in the loops around the access, where their bounds say. */
function leastValue(term: Term, access: Access): { least: Term; open: boolean } {
  let least = term,
    open = false;
  for (const loop of containersOf(access).reverse()) {
    if (loop.kind !== 'loop') continue;
    const step = coefficientOf(least, loop.counter.atoms[0]),
      end = step > 0 ? (loop.share?.first ?? ZERO) : loop.last;
    if (step !== 0 && end !== undefined) least = substitute(least, loop.counter, end);
    open ||= (least.varies & loop.counter.varies) !== 0 && loop.continues.opaque;
  }
  return { least, open };
}

function statusOf(slack: Term, access: Access, effort: Effort): 'proved' | 'assumed' | 'broken' {
  if (slack.min >= 0) return 'proved';
  const { least, open } = leastValue(slack, access);
  if (least.min >= 0) return 'proved';
  if (
    open ||
    variablesIn([least]).some(({ family: { role } }) => role === 'unknown' || role === 'load' || role === 'input')
  )
    return 'assumed';
  return solve({ essential: [not(nonNegative(slack))], background: existenceOf(access, effort) }, effort).kind ===
    'none'
    ? 'proved'
    : 'broken';
}

const known = new WeakMap<Access, Trusted>();

function trustedIn(access: Access, effort: Effort): Trusted {
  let trusted = known.get(access);
  if (trusted === undefined) {
    known.set(access, (trusted = { bounds: [], assumed: [] }));
    for (const bound of access.bounds) {
      const slacks = [bound.value, shift(subtract(bound.limit, bound.value), -1)];
      const statuses = slacks.map((slack) => statusOf(slack, access, effort));
      if (!statuses.includes('broken')) trusted.bounds.push(bound);
      trusted.assumed.push(...slacks.filter((_, side) => statuses[side] === 'assumed').map(nonNegative));
    }
  }
  return trusted;
}

/** What can be said of every one of the accesses. */
export function trustedBounds(accesses: readonly Access[], effort: Effort): Trusted {
  return accesses
    .map((access) => trustedIn(access, effort))
    .reduce((common, next) => ({
      bounds: common.bounds.filter(({ value, limit }) =>
        next.bounds.some((bound) => bound.value === value && bound.limit === limit),
      ),
      assumed: common.assumed.filter((condition) => next.assumed.includes(condition)),
    }));
}
