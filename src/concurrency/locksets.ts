// What a thread is surely inside of at each step: the locks it has, and constructs like `critical` and `single`.
import { stepsIn } from '../model/model.js';
import type { Container, AcquireRelease, ExclusionKind, Loop, Step } from '../model/steps.js';
import { FALSE, TRUE, and, any, given, or, select, without, type Condition } from '../terms/condition.js';
import type { Term } from '../terms/term.js';

export interface Held {
  what: ExclusionKind;
  address: Term;
  /** The steps that may have taken it. */
  enters: readonly AcquireRelease[];
  /** Entry `n` says when it is held more than `n` times over. */
  counts: readonly Condition[];
}

export interface Holding {
  held: readonly Held[];
  /** Some lock may be held that is not in the list, because we lost track of it. */
  lost: boolean;
}

const NOTHING: Holding = { held: [], lost: false };

export function isLock(what: ExclusionKind): boolean {
  return what === 'lock' || what === 'nest-lock' || what === 'mutex';
}

/** Whether it may be held as a reader. */
export function isShared({ enters }: Pick<Held, 'enters'>): boolean {
  return enters.some(({ mode }) => mode === 'shared');
}

/** Whether two holders keep each other out, if their addresses are the same. */
export function conflict(left: Pick<Held, 'what' | 'enters'>, right: Pick<Held, 'what' | 'enters'>): boolean {
  return left.what === right.what && !(isShared(left) && isShared(right));
}

/** What the step holds once it is let in. */
export function asHeld(request: AcquireRelease): Pick<Held, 'what' | 'enters'> {
  return { what: request.what, enters: [request] };
}

/** When the lock is among those that are held. */
export function heldLike({ held }: Holding, { what, address }: Pick<Held, 'what' | 'address'>): Condition {
  return held.find((entry) => entry.what === what && entry.address === address)?.counts[0] ?? FALSE;
}

/** When the step gives up a lock that, for all we know, it does not hold. */
export function unmatched(release: AcquireRelease): Condition {
  return without(release.guard, heldLike(holdingAt(release), release));
}

function enter({ held, lost }: Holding, step: AcquireRelease): Holding {
  const { what, address, guard } = step,
    known = held.find((entry) => entry.what === what && entry.address === address);
  const before = known?.counts ?? [];
  const counts = [...before, FALSE]
    .map((count, level) => or(count, and(guard, before[level - 1] ?? TRUE)))
    .filter((count) => count !== FALSE);
  return {
    held: [
      ...held.filter((entry) => entry !== known),
      { what, address, enters: [...(known?.enters ?? []), step], counts },
    ],
    lost,
  };
}

function leave({ held, lost }: Holding, { what, address, guard }: AcquireRelease): Holding {
  const exact = held.filter((entry) => entry.what === what && entry.address === address);
  // An address that is spelled differently may still be one of the locks that are held.
  const released = exact.length > 0 || !isLock(what) ? exact : held.filter((entry) => entry.what === what);
  return {
    lost: lost || (exact.length === 0 && released.length > 1),
    held: held.flatMap((entry) => {
      if (!released.includes(entry)) return [entry];
      const counts = entry.counts
        .map((count, level) => select(guard, entry.counts[level + 1] ?? FALSE, count))
        .filter((count) => count !== FALSE);
      return counts.length === 0 ? [] : [{ ...entry, counts }];
    }),
  };
}

/** A task, an inner team or a recursion may release a lock from outside it, at a time that its steps do not show. */
function despiteReleasesIn(container: Container, state: Holding): Holding {
  if (!state.held.some(({ what }) => isLock(what))) return state;
  const steps = [...stepsIn(container)].filter((step): step is AcquireRelease => 'what' in step && isLock(step.what)),
    taken = new Set(steps.flatMap(({ kind, address }) => (kind === 'enter' ? address : [])));
  // An address that is read again may be spelled differently, and is then taken to be that of its own lock.
  const isOuter = (address: Term): boolean => taken.size === 0 || state.held.some((one) => one.address === address);
  const released = steps.filter(({ kind, address }) => kind === 'leave' && !taken.has(address) && isOuter(address));
  if (released.length === 0) return state;
  return { held: state.held.filter(({ what }) => !released.some((step) => step.what === what)), lost: true };
}

class Scan {
  readonly at = new Map<Step, Holding>();
  readonly atEnd = new Map<Container, Holding>();

  body(container: Container, start: Holding): Holding {
    let state = start;
    for (const step of container.body) {
      if ('body' in step && step.kind !== 'loop') state = despiteReleasesIn(step, state);
      this.at.set(step, state);
      switch (step.kind) {
        case 'enter':
          state = enter(state, step);
          break;
        case 'leave':
          state = leave(state, step);
          break;
        case 'loop':
          state = this.loop(step, state);
          break;
        case 'recursion':
          state = this.body(step, state);
          break;
        case 'task':
          this.body(step, step.deferred === FALSE ? state : NOTHING);
          break;
        case 'team': {
          // Guards start afresh in a team.
          const sure = state.held.filter(({ counts }) => without(step.guard, counts[0]) === FALSE);
          this.body(step, { ...state, held: sure.map((entry) => ({ ...entry, counts: [TRUE] })) });
        }
      }
    }
    this.atEnd.set(container, state);
    return state;
  }

  private loop(loop: Loop, before: Holding): Holding {
    const match = (state: Holding, { what, address }: Held): Held | undefined =>
      state.held.find((entry) => entry.what === what && entry.address === address);
    let top = before,
      end = this.body(loop, top);
    // What an iteration gives up and does not take again is not held at the top of the next.
    for (;;) {
      const kept = top.held.filter((entry) =>
        entry.counts.every(
          (count, level) => without(and(count, loop.continues), match(end, entry)?.counts[level] ?? FALSE) === FALSE,
        ),
      );
      const carried = end.held.some(
        (entry) =>
          isLock(entry.what) && match(top, entry) === undefined && and(entry.counts[0], loop.continues) !== FALSE,
      );
      const lost = top.lost || carried || kept.length < top.held.length;
      if (kept.length === top.held.length && lost === top.lost) break;
      top = { held: kept, lost };
      end = this.body(loop, top);
    }
    if (end === top && top === before) return before;
    const bit = loop.counter.varies;
    const held = end.held.flatMap((entry) => {
      if (before.held.includes(entry)) return [entry];
      const counts =
        entry.address.varies >= bit
          ? []
          : entry.counts
              .map((count, level) => {
                const inside = any(
                  loop.exits.map(({ inside: exit, after }) => {
                    const when = given(count, exit);
                    return when.varies >= bit ? FALSE : and(after, when);
                  }),
                );
                return select(loop.guard, inside, match(before, entry)?.counts[level] ?? FALSE);
              })
              .filter((count) => count !== FALSE);
      return counts.length === 0 ? [] : [{ ...entry, counts }];
    });
    return { held, lost: end.lost };
  }
}

const scans = new WeakMap<Container, Scan>();

function scanOf(container: Container): Scan {
  let root = container;
  while (root.parent !== undefined) root = root.parent;
  let scan = scans.get(root);
  if (scan === undefined) {
    scans.set(root, (scan = new Scan()));
    scan.body(root, NOTHING);
  }
  return scan;
}

/** The state just before the step. */
export function holdingAt(step: Step): Holding {
  return scanOf(step.parent).at.get(step) ?? NOTHING;
}

/** The state after the last step of the container's body. */
export function holdingAtEnd(container: Container): Holding {
  return scanOf(container).atEnd.get(container) ?? NOTHING;
}

/** The step that took the innermost lock or critical section that is held at the step. */
export function lockOf(step: Step): AcquireRelease | undefined {
  return holdingAt(step).held.findLast(({ what }) => what === 'critical' || isLock(what))?.enters[0];
}
