// How often a thread meets some steps, as a term, and whether that can differ between two threads of a team.
import { containersBelow } from '../../concurrency/pair.js';
import { essence } from '../../concurrency/survival.js';
import type { Container, Loop, Step, Team } from '../../model/steps.js';
import { multiply } from '../../terms/arithmetic.js';
import { choose, differ, flag, less } from '../../terms/compare.js';
import { FALSE, TRUE, and, not, type Condition } from '../../terms/condition.js';
import { substitute } from '../../terms/substitute.js';
import { ZERO, add, constant, isConstant, makeUninterpreted, variable, type Term } from '../../terms/term.js';
import type { Answer, Scope } from './scope.js';
import type { Uniformity } from './uniformity.js';

const MOST_UNROLLED = 16;

export class Tally {
  /** For each container, the steps of its body that are counted or hold some that are. */
  private readonly items = new Map<Container, Step[]>();
  private readonly lengths = new Map<Loop, Answer>();

  /** `events` has, for each step to count and in their order, when a thread meets it. */
  constructor(
    private readonly scope: Scope<Team>,
    private readonly uniformity: Uniformity,
    private readonly events: ReadonlyMap<Step, Condition>,
  ) {
    for (const event of events.keys()) {
      for (const step of [...(containersBelow(scope.region, event) as Step[]), event]) {
        const siblings = this.items.get(step.parent) ?? [];
        this.items.set(step.parent, siblings);
        if (siblings.at(-1) !== step) siblings.push(step);
      }
    }
  }

  private itemsOf(step: Step): Step[] {
    return 'body' in step ? (this.items.get(step) ?? []) : [];
  }

  /** When a thread gets to the step. */
  reach(step: Step): Condition {
    return this.scope.survival.reach(step, this.events.get(step));
  }

  isSkippable(step: Step): boolean {
    const { uniformity } = this;
    return uniformity.diverges(this.events.get(step) ?? step.guard) && uniformity.diverges(this.reach(step));
  }

  /** Can one thread go on with the loop when another leaves it? The first thread is the one that goes on. */
  lengthDiffers(loop: Loop): Answer {
    let answer = this.lengths.get(loop);
    if (answer === undefined) {
      const { scope, uniformity } = this,
        continues = uniformity.diverges(loop.continues) ? scope.survival.continuing(loop) : TRUE;
      answer = uniformity.diverges(continues)
        ? this.ask([continues, not(uniformity.other.condition(continues))], loop, and(loop.guard, loop.domain))
        : { kind: 'none' };
      this.lengths.set(loop, answer);
    }
    return answer;
  }

  private isRagged(step: Step): boolean {
    return step.kind === 'loop' && this.lengthDiffers(step).kind !== 'none';
  }

  /** The steps, from this one down, that one thread may meet when another does not, and the loops that may repeat. */
  suspects(step: Step): Step[] {
    const own = this.events.has(step) ? this.isSkippable(step) : this.isRagged(step);
    return [...(own ? [step] : []), ...this.itemsOf(step).flatMap((item) => this.suspects(item))];
  }

  /** The counted steps from this one down. */
  eventsIn(step: Step): Step[] {
    return this.events.has(step) ? [step] : this.itemsOf(step).flatMap((item) => this.eventsIn(item));
  }

  /** A recursive function counts once. That is not enough where only some threads call it, or meet a step in it. */
  missesActivations(): boolean {
    return [...this.events.keys()].some((event) =>
      containersBelow(this.scope.region, event).some(
        (outer) => outer.kind === 'recursion' && (this.uniformity.diverges(outer.guard) || this.isSkippable(event)),
      ),
    );
  }

  /** The steps of the team's own body that need a closer look. */
  uneven(): Step[] {
    return this.itemsOf(this.scope.region).filter((step) => this.suspects(step).length > 0);
  }

  /** `both` holds for each of the two threads, as does all that it takes to be where the step is. */
  private ask(essential: Condition[], step: Step, both: Condition): Answer {
    const { scope } = this,
      { thread, size, guard } = scope.region,
      { other } = this.uniformity;
    const around = containersBelow(scope.region, step).flatMap((outer) => (outer.kind === 'loop' ? outer.domain : []));
    const each = [less(thread, size), both, ...around];
    return scope.ask(
      [...essential, differ(thread, other.term(thread))],
      [guard, ...each, ...each.map((condition) => other.condition(condition))],
    );
  }

  /** Can the first thread have a lower count than the other? */
  countDiffers(count: Term, step: Step, known: Condition): Answer {
    const fewer = less(count, this.uniformity.other.term(count));
    return fewer === FALSE ? { kind: 'none' } : this.ask([fewer], step, known);
  }

  /** Unless `whole`, what is the same for all threads is left out. */
  count(step: Step, known: Condition, whole = false): Term {
    if (!whole && this.suspects(step).length === 0) return ZERO;
    const reached = essence(this.events.get(step) ?? step.guard, known);
    if (this.events.has(step) || reached === FALSE) return flag(reached);
    const inside = and(known, step.guard);
    if (step.kind === 'loop') return choose(reached, this.countLoop(step, inside, whole || this.isRagged(step)), ZERO);
    return this.countBody(step, step.kind === 'recursion' ? and(known, step.finishes) : known, whole);
  }

  private countBody(container: Step, known: Condition, whole: boolean): Term {
    return known === FALSE
      ? ZERO
      : this.itemsOf(container).reduce((sum, step) => add(sum, this.count(step, known, whole)), ZERO);
  }

  private countLoop(loop: Loop, known: Condition, whole: boolean): Term {
    const { scope, uniformity } = this,
      { counter } = loop,
      ragged = this.isRagged(loop);
    const around = containersBelow(scope.region, loop).flatMap((outer) => (outer.kind === 'loop' ? outer.counter : []));
    const unknown = (differs: boolean): Term => {
      const own = differs ? [scope.region.thread] : [];
      return variable(makeUninterpreted('unknown', { min: 0, operands: () => own }), [...own, ...around]);
    };
    const repeats = !ragged && uniformity.varies(loop.repeats) ? unknown(false) : loop.repeats;
    const each = this.countBody(loop, and(known, loop.continues), whole);
    const last = scope.survival.exitsOf(loop).reduce((sum, { inside, after }) => {
      const count = substitute(this.countBody(loop, and(known, inside), whole), counter, repeats);
      return add(sum, choose(essence(after, known), count, ZERO));
    }, ZERO);
    if ((each.varies & counter.varies) === 0) return add(multiply(repeats, each), last);
    if (isConstant(repeats) && repeats.constant <= MOST_UNROLLED) {
      const turns = Array.from({ length: repeats.constant }, (_, turn) => substitute(each, counter, constant(turn)));
      return turns.reduce((sum, count) => add(sum, count), last);
    }
    const differs =
      ragged || this.countDiffers(each, this.itemsOf(loop)[0], and(known, loop.continues)).kind !== 'none';
    return add(unknown(differs), last);
  }
}
