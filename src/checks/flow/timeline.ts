// The steps of a whole function in a row, in the order in which they run. Most loops are in it once, for all their
// iterations. One whose iterations must be told apart is unrolled into its first iteration, any later one, the one
// after that, and a stand-in for those in between:
//
//   0,   1 ... k - 1,   k,   k + 1
import type { Container, Loop, Root, Step } from '../../model/steps.js';
import { less, equal, maximum } from '../../terms/compare.js';
import { FALSE, TRUE, and, testsIn, type Condition, type Test } from '../../terms/condition.js';
import { Substitution } from '../../terms/substitute.js';
import { ONE, ZERO, constant, isConstant, makeUninterpreted, shift, variable, type Term } from '../../terms/term.js';
import { charge } from '../../terms/work.js';

/** A loop that repeats no more often than this is unrolled in full. */
const FEW_ITERATIONS = 4;

/** A container that is not unrolled. Steps that share this object are in the same instance of all around it. */
export interface Level {
  container: Container;
  view: Substitution;
}

/** The iterations that a stand-in leaves out. */
export interface Gap {
  counter: Term;
  /** When one of them is followed by another. */
  continues: Condition;
  outer: Gap | undefined;
}

export interface Context {
  /** Gives the counters of the unrolled loops their values. */
  view: Substitution;
  /** Outermost first. */
  levels: readonly Level[];
  gap: Gap | undefined;
}

export interface Event<Kind extends Step = Step> extends Context {
  step: Kind;
  /** Its place in the timeline. */
  index: number;
  /** With the guards of the teams around it, and the domains of the unrolled loops. */
  guard: Condition;
  /** What holds once the unrolled loops before it have ended. */
  ended: readonly Condition[];
}

export class Timeline {
  readonly events: Event[] = [];
  /** The tests that only say whether a loop goes on. */
  readonly loopTests = new Set<Test>();
  private ended: readonly Condition[] = [];

  constructor(
    root: Root,
    private readonly isUnrolled: (loop: Loop) => boolean = () => false,
  ) {
    this.walk(root, [], { view: new Substitution([]), levels: [], gap: undefined }, TRUE);
  }

  private walk(container: Container, counters: [Term, Term][], context: Context, around: Condition): void {
    const { view, levels } = context;
    for (const step of container.body) {
      charge(2);
      const guard = and(around, view.condition(step.guard));
      if (guard === FALSE) continue;
      this.events.push({ ...context, step, guard, index: this.events.length, ended: this.ended });
      if (!('body' in step)) continue;
      if (step.kind === 'loop' && this.isUnrolled(step)) {
        this.unroll(step, counters, context, around);
        continue;
      }
      if (step.kind === 'loop') this.noteTests(step, view);
      const inner = { ...context, levels: [...levels, { container: step, view }] };
      this.walk(step, counters, inner, step.kind === 'team' ? guard : around);
    }
  }

  private noteTests({ continues, guard }: Loop, view: Substitution): void {
    const before = testsIn(view.condition(guard));
    for (const test of testsIn(view.condition(continues))) if (!before.has(test)) this.loopTests.add(test);
  }

  private unroll(loop: Loop, counters: [Term, Term][], { view, levels, gap }: Context, around: Condition): void {
    const iterate = (value: Term, when = TRUE, isGap = false): void => {
      const inner: [Term, Term][] = [...counters, [loop.counter, value]],
        own = new Substitution(inner),
        left = isGap ? { counter: value, continues: own.condition(loop.continues), outer: gap } : gap;
      this.noteTests(loop, own);
      this.walk(loop, inner, { view: own, levels, gap: left }, and(and(around, when), own.condition(loop.domain)));
    };
    const repeats = view.term(loop.repeats);
    if (isConstant(repeats) && repeats.constant <= FEW_ITERATIONS) {
      for (let count = 0; count <= repeats.constant; count++) iterate(constant(count));
      return;
    }
    const some = (): Term => variable(makeUninterpreted('instance', { bit: loop.counter.varies, min: 1 })),
      [between, later] = [some(), some()];
    iterate(ZERO);
    iterate(between, less(between, later), true);
    iterate(later);
    iterate(shift(later, 1));
    this.ended = [...this.ended, equal(later, maximum(shift(repeats, -1), ONE))];
  }
}
