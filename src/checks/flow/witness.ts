// Is there a run in which a read sees what it should not? The run must have the read and the events that lead up to it,
// and none of those that would put things right. It may choose iterations and threads. It must exist for small and for
// large sizes, however those compare with each other, and whatever the values are that were not followed.
import { solve, type Effort } from '../../dependence/solver.js';
import type { Bases } from '../../model/model.js';
import { atMost, equal, less } from '../../terms/compare.js';
import { FALSE, TRUE, all, and, not, testsIn, type Condition, type Test } from '../../terms/condition.js';
import { variablesIn, variablesOf } from '../../terms/substitute.js';
import { ZERO, constant, ofAtom, type Atom, type Term, type Variable } from '../../terms/term.js';
import { relevantTo } from '../existence.js';
import { forSome, rangeOf } from './extent.js';
import type { Event, Timeline } from './timeline.js';

export interface Claim {
  read: Event;
  /** They must happen too. */
  causes: readonly Event[];
  needs: readonly Condition[];
  /** None of these may hold. */
  cures: readonly Condition[];
  /** Nor these, which cannot hold the first time that the read runs. */
  laterCures?: readonly Condition[];
  /** The run may choose the data that the cures test, though the program's may never be like that. */
  choosesData?: boolean;
}

/**
 * The value of the `at`th of `count` sizes in each trial. Subscripts from data get small ones, and shifts once get 0.
 */
const TRIALS: readonly { size: (at: number, count: number) => number; subscript: number }[] = [
  { size: () => 1008, subscript: 3 },
  { size: () => 6, subscript: 0 },
  { size: (at) => 12 * 3 ** Math.min(at, 6), subscript: 1 },
  { size: (at, count) => 12 * 3 ** Math.min(count - 1 - at, 6), subscript: 2 },
];

function existenceOf({ guard, levels, step, view }: Event): Condition[] {
  const domains = levels.map(({ container, view: own }) =>
    container.kind === 'loop'
      ? own.condition(container.domain)
      : container.kind === 'team'
        ? own.condition(less(container.thread, container.size))
        : TRUE,
  );
  const bounds = step.kind === 'access' ? step.bounds : [];
  return [
    guard,
    ...domains,
    ...bounds.map(({ value, limit }) => view.condition(and(atMost(ZERO, value), less(value, limit)))),
  ];
}

function geometryOf({ step, view, levels }: Event): Term[] {
  const ends = levels.flatMap(({ container, view: own }) =>
    container.kind === 'loop' ? rangeOf(container).flatMap((end) => (end === undefined ? [] : own.term(end))) : [],
  );
  return step.kind === 'access' ? [view.term(step.offset), view.term(step.size), ...ends] : ends;
}

/** The numbers that are only ever added to an address. Unlike a size, such a one may well be 0. */
function shiftsIn(events: readonly Event[]): Atom[] {
  const offsets = events.flatMap(({ step, view }) => (step.kind === 'access' ? view.term(step.offset) : [])),
    atoms = offsets.flatMap((offset) => offset.atoms),
    others = events.flatMap(geometryOf).filter((term) => !offsets.includes(term));
  const sizes = new Set<Atom>(variablesIn([...others, ...atoms.filter(({ kind }) => kind !== 'variable').map(ofAtom)]));
  return atoms.filter((atom) => !sizes.has(atom));
}

export class Witnesses {
  readonly effort: Effort = { queries: 0, samples: 0 };

  constructor(
    private readonly timeline: Timeline,
    private readonly bases: Bases,
    /** When the function returns. Code on the other paths reports errors. */
    private readonly finishes: Condition,
  ) {}

  /** The unknown numbers in the addresses and the loop bounds of the events. */
  sizesIn(events: readonly Event[]): Variable[] {
    const elements = events.flatMap(({ step, view }) =>
      step.kind === 'access' ? this.bases.source.elementsOf(step).indices.map((index) => view.term(index)) : [],
    );
    return variablesIn(events.flatMap(geometryOf)).filter(
      (atom) =>
        !atom.family.pointer &&
        ['input', 'unknown', 'load'].includes(atom.family.role) &&
        !elements.includes(ofAtom(atom)),
    );
  }

  /** Two branches on values that were not followed may exclude each other, unless one of them has all such tests. */
  mayExclude(left: Event, right: Event): boolean {
    const usual = testsIn(this.finishes),
      [ours, theirs] = [left, right].map(({ guard }) => testsIn(guard));
    const hasOwn = (own: Set<Test>, other: Set<Test>): boolean =>
      [...own].some(
        (test) => test.term.opaque && !other.has(test) && !usual.has(test) && !this.timeline.loopTests.has(test),
      );
    return hasOwn(ours, theirs) && hasOwn(theirs, ours);
  }

  private isMet(essential: readonly Condition[], background: readonly Condition[]): boolean | undefined {
    const { kind } = solve({ essential, background: relevantTo(essential, background), briefly: false }, this.effort);
    return kind === 'undecided' ? undefined : kind === 'witness';
  }

  holds({ read, causes, needs, cures, laterCures = [], choosesData = false }: Claim): boolean {
    const events = [read, ...causes],
      happens = all([...events.map(({ guard }) => guard), ...needs]);
    if (happens === FALSE || variablesOf(happens).some(({ family }) => family.isCoarsened)) return false;
    const sizes = this.sizesIn(events),
      own = new Set([...sizes, ...variablesIn(events.flatMap(geometryOf))]),
      exists = [...events.flatMap(existenceOf), ...read.ended];
    for (const atom of exists.flatMap(variablesOf)) if (atom.family.role === 'schedule') own.add(atom);
    const threads = read.levels.flatMap(({ container }) => (container.kind === 'team' ? container.thread.atoms : []));
    const isForeign = ({ term, equality }: Test): boolean => {
      // Which thread runs a `single` is the run's to choose.
      const picksThread = equality && term.atoms.some((atom) => threads.includes(atom));
      return variablesIn([term]).some(
        (atom) =>
          !own.has(atom) && atom.family.role !== 'instance' && !(picksThread && atom.family.role === 'schedule'),
      );
    };
    const isOpen = (test: Test): boolean =>
      isForeign(test) && !(choosesData && test.term.varies !== 0 && !this.timeline.loopTests.has(test));
    const avoiding = (list: readonly Condition[]): Condition[] =>
      [...new Set(list)].map((cure) => not(forSome(and(cure, happens), isOpen))).filter((one) => one !== TRUE);
    const avoided = avoiding(cures);
    if (avoided.some((one) => and(one, happens) === FALSE)) return false;
    // The data may be such that the read is never reached in the instance that would have to be chosen.
    const isAboutData = (test: Test): boolean =>
      this.timeline.loopTests.has(test)
        ? variablesIn([test.term]).some((atom) => atom.varies !== 0 && sizes.includes(atom))
        : test.term.varies !== 0 &&
          (isForeign(test) || variablesIn([test.term]).some(({ opaque, varies }) => opaque && varies !== 0));
    const followsData = [...testsIn(read.guard)].some(isAboutData);
    if (followsData && avoided.some((one) => one.varies !== 0)) return false;

    const fault = [...needs, ...avoided, ...avoiding(laterCures)];
    const shifts = shiftsIn(events);
    let isShown = false;
    for (const { size, subscript } of TRIALS.slice(0, sizes.length === 0 ? 1 : sizes.length === 1 ? 3 : undefined)) {
      const pinned = sizes.map((atom, at) => {
        const value =
          atom.varies === 0 && !(subscript === 0 && shifts.includes(atom)) ? size(at, sizes.length) : subscript;
        return equal(ofAtom(atom), constant(Math.max(atom.min, Math.min(atom.max, value))));
      });
      if (this.isMet([...pinned, ...fault], exists) === true) isShown = true;
      else if (pinned.length === 0 || this.isMet(pinned, exists) !== false) return false;
    }
    return isShown;
  }
}
