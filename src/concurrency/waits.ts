// Loops that wait for a shared flag to change, and the values of the flag that let them end.
import { isAccess, stepsIn } from '../model/model.js';
import type { Access, Container, Loop } from '../model/steps.js';
import { equal } from '../terms/compare.js';
import { and, any, not, or } from '../terms/condition.js';
import { Substitution, termsIn, variablesIn } from '../terms/substitute.js';
import { ZERO, shift, subtract, type Term } from '../terms/term.js';
import { holdingAt, isLock } from './locksets.js';
import type { Context } from './pair.js';
import { remembered } from './remembered.js';

export interface Wait {
  loop: Loop;
  read: Access;
  /** What the flag holds when the team starts. */
  initial: Term | undefined;
}

const known = new WeakMap<Container, Wait[]>();

export function waitsIn(container: Container): Wait[] {
  let waits = known.get(container);
  if (waits !== undefined) return waits;
  waits = [...stepsIn(container)].flatMap((loop) => {
    if (loop.kind !== 'loop' || loop.worksharing !== undefined || !loop.continues.opaque) return [];
    const flushes = loop.body.some((step) => step.kind === 'flush');
    const reads = loop.body
      .filter(isAccess)
      .filter(
        (read) =>
          read.atomic !== undefined ||
          (!read.writes && (flushes || holdingAt(read).held.some(({ what }) => isLock(what) || what === 'critical'))),
      );
    if (reads.length === 0) return [];
    const tested = variablesIn(termsIn(loop.continues));
    const carried = loop.carried.filter(({ unknown }) => tested.some((atom) => atom === unknown.atoms[0]));
    const deciding = [...tested, ...variablesIn(carried.map(({ next }) => next))];
    return reads
      .filter(
        ({ value }) =>
          value && variablesIn([value]).some((atom) => atom.varies >= loop.counter.varies && deciding.includes(atom)),
      )
      .map((read) => ({ loop, read, initial: read.initialValue() }));
  });
  known.set(container, waits);
  return waits;
}

const answers = new WeakMap<Context, Map<Wait, Map<Term, boolean>>>();

/** Whether the loop goes on for as long as it reads this value. */
export function keepsWaiting(wait: Wait, value: Term, context: Context): boolean {
  const byWait = remembered(answers, context, () => new Map<Wait, Map<Term, boolean>>());
  return remembered(
    remembered(byWait, wait, () => new Map<Term, boolean>()),
    value,
    () => cannotLeave(wait, value, context),
  );
}

function cannotLeave({ loop, read }: Wait, value: Term, context: Context): boolean {
  const { counter, carried, continues } = loop,
    leaves = any(loop.exits.map(({ inside }) => inside));
  if (read.value === undefined || read.writes) return false;
  const sees = equal(read.value, value),
    unread = and(leaves, not(read.guard));
  // With `while (!done) done = flag;` the test comes one iteration after the read.
  const carrying = (to: 'initial' | 'next'): Substitution =>
    new Substitution([
      [counter, to === 'initial' ? ZERO : shift(counter, 1)],
      ...carried.map((one): [Term, Term] => [one.unknown, subtract(one[to], subtract(one.value, one.unknown))]),
    ]);
  return (
    context.refute([leaves, read.guard, sees]) &&
    context.refute([carrying('initial').condition(unread)]) &&
    context.refute([continues, or(not(read.guard), sees), carrying('next').condition(unread)])
  );
}
