// Steps that all threads of a team must meet, and that some meet more often than others.
//
//   if (omp_get_thread_num() < 4) { #pragma omp barrier }
import { forSome } from '../../concurrency/survival.js';
import type { Valuation } from '../../dependence/valuation.js';
import type { PathStep } from '../../model/results.js';
import type { Step, Team } from '../../model/steps.js';
import { FALSE, TRUE, and, any, holds, not, select, testsIn, without, type Condition } from '../../terms/condition.js';
import { variablesIn, type Substitution } from '../../terms/substitute.js';
import { ZERO, add, ofAtom, subtract, type Term } from '../../terms/term.js';
import { unseenMeeting } from './doubts.js';
import { isVague, namesIn, type Answer, type Deadlock, type Scope } from './scope.js';
import { Tally } from './tally.js';
import type { Uniformity } from './uniformity.js';
import { times } from './wording.js';

export interface Unevenness extends Pick<Deadlock, 'doubt' | 'witness' | 'likelihood' | 'paths'> {
  /** The counted steps that take part, the one at fault first. */
  steps: Step[];
}

class Comparison {
  private readonly suspects: Step[];

  /** `items` are steps of the team's body that `count` is about. */
  constructor(
    private readonly scope: Scope<Team>,
    private readonly uniformity: Uniformity,
    private readonly tally: Tally,
    items: Step[],
    private readonly count: Term,
  ) {
    this.suspects = items.flatMap((item) => tally.suspects(item));
  }

  /** When a thread meets the step, or goes round the loop. */
  private conditionOf(step: Step): Condition {
    return and(this.tally.reach(step), step.kind === 'loop' ? this.scope.survival.continuing(step) : TRUE);
  }

  /** The paper's 1 - sum of Q(d)^t, where Q(d) is the probability that a thread meets d of the steps. */
  private likelihood(threads: number, anchor: Step): number {
    const probability = (condition: Condition): number => this.scope.branches.probability(condition, anchor);
    const conditions = this.suspects
      .filter((step) => step.kind !== 'loop' || !this.tally.eventsIn(step).some((one) => this.suspects.includes(one)))
      .map((step) => this.conditionOf(step));
    // All threads take a uniform branch together.
    const reached = forSome(any(conditions), (test) => this.uniformity.diverges(holds(test)));
    const byCount = conditions.reduce(
      (before, meets) => [...before, FALSE].map((same, count) => select(meets, before[count - 1] ?? FALSE, same)),
      [reached],
    );
    const chances = byCount.map(probability),
      total = chances.reduce((sum, chance) => sum + chance);
    return probability(reached) * (1 - chances.reduce((sum, chance) => sum + (chance / total) ** threads, 0));
  }

  /** `counted` says that the witness rests on the count, and not just on one iteration of a loop. */
  private doubt(counted: boolean): string | undefined {
    const { scope, uniformity, suspects } = this;
    const tested = suspects.flatMap((step) => [...testsIn(this.conditionOf(step))].map(({ term }) => term));
    const varying = [...tested, ...(counted ? variablesIn([this.count]).map(ofAtom) : [])].filter(
      (term) => isVague(term) && uniformity.varies(term),
    );
    if (varying.length > 0) {
      const names = namesIn(varying);
      return names ? `the values of ${names} lead all threads the same way` : 'all threads get here equally often';
    }
    if (this.tally.missesActivations()) return 'all threads get here equally often';
    // Two loops of unknown lengths may make up for each other.
    const unknowns = variablesIn([subtract(this.count, uniformity.other.term(this.count))]).filter(
      ({ opaque }) => opaque,
    );
    if (counted && suspects.length > 1 && unknowns.length > 1) return 'all threads get here equally often';
    return suspects.map((step) => scope.doubt(this.conditionOf(step), step)).find((doubt) => doubt !== undefined);
  }

  private paths(suspect: Step, event: Step, what: string, values?: Valuation, views?: Substitution[]): PathStep[][] {
    const meets = this.conditionOf(suspect),
      notes =
        suspect === event
          ? [`meets this ${what}`, `skips this ${what}`]
          : [`meets this ${what} again`, `has met this ${what} for the last time`];
    const misses = without(
      forSome(meets, (test) => this.uniformity.diverges(holds(test))),
      meets,
    );
    return [meets, misses === FALSE ? not(meets) : misses].map((condition, side) =>
      this.scope.branches.path(
        condition,
        [[event, notes[side]]],
        values && views && ((test): boolean => values.condition(views[side].condition(holds(test)))),
      ),
    );
  }

  /** The length of a loop may have no formula, and one iteration still show that it differs. */
  private lastTurn(): Answer | undefined {
    const [loop, ...rest] = this.suspects;
    if (loop.kind !== 'loop' || !loop.exact || !this.count.opaque) return undefined;
    const alone = rest.every((step) => step.parent === loop && this.conditionOf(step) === this.conditionOf(loop));
    return alone ? this.tally.lengthDiffers(loop) : undefined;
  }

  describe(answer: Answer, what: string): Unevenness {
    const { scope, tally, suspects, count } = this,
      { thread, size } = scope.region,
      { other, own } = this.uniformity;
    const turn = this.lastTurn();
    const shown = turn ?? answer,
      values = shown.kind === 'witness' ? shown.values : undefined;
    const [more, fewer] = turn === undefined ? [other, own] : [own, other];
    const meets = (step: Step, view: Substitution): boolean =>
      values?.condition(view.condition(this.conditionOf(step))) ?? false;
    const unseen = unseenMeeting(scope, what, (step) => meets(step, fewer) && !meets(step, more));
    const suspect = suspects.find((step) => meets(step, more) && !meets(step, fewer)) ?? suspects[0];
    const steps = [...new Set([suspect, ...suspects].flatMap((step) => tally.eventsIn(step)))];
    const value = (term: Term, view = own): number => values?.term(view.term(term)) ?? 0;
    const [ahead, behind] = [more, fewer].map((view) => `thread ${value(thread, view)}`);
    const difference = value(count, more) - value(count, fewer);
    const story =
      suspect.kind === 'loop'
        ? `${behind} leaves the loop around this ${what} while ${ahead} goes on`
        : suspect.parent === scope.region || count.opaque
          ? `${behind} skips this ${what}`
          : `${behind} meets this ${what} ${times(difference)} less than ${ahead}`;
    const threads = scope.requested ?? Math.max(2, value(size));
    return {
      steps,
      doubt: unseen ?? this.doubt(turn === undefined) ?? (values ? shown.doubt : 'all threads get here equally often'),
      witness: `with ${value(size)} threads, ${story}`,
      likelihood: this.likelihood(threads, steps[steps.length - 1]),
      paths: this.paths(suspect, steps[0], what, values, [more, fewer]),
    };
  }
}

/** `events` has, for each step to count and in their order, when a thread meets it. */
export function findUnevenness(
  scope: Scope<Team>,
  uniformity: Uniformity,
  events: ReadonlyMap<Step, Condition>,
  what: string,
): Unevenness | undefined {
  const tally = new Tally(scope, uniformity, events);
  let items: Step[] = [],
    count = ZERO,
    answer: Answer = { kind: 'none' };
  // Where the counts so far are even, as after `if (c) barrier; else barrier;`, nothing before is to blame.
  for (const item of tally.uneven()) {
    const alive = scope.survival.within(scope.region);
    items.push(item);
    count = add(count, tally.count(item, alive));
    answer = tally.countDiffers(count, item, alive);
    if (answer.kind === 'none') [items, count] = [[], ZERO];
  }
  return items.length === 0 ? undefined : new Comparison(scope, uniformity, tally, items, count).describe(answer, what);
}
