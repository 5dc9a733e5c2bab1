// Races between code that is meant to run in order: a missing barrier, `taskwait` or `depend`, or a `nowait` too many.
import { holdingAt } from '../../concurrency/locksets.js';
import { containersBelow } from '../../concurrency/pair.js';
import { scheduledAmong } from '../../concurrency/same-thread.js';
import { positionKey } from '../../model/merge.js';
import { compareSteps, isInside, stepsIn } from '../../model/model.js';
import type { Position } from '../../model/results.js';
import type { Access, Site, Step, Team } from '../../model/steps.js';
import { FALSE, and, impliedLiterals } from '../../terms/condition.js';
import { variablesIn } from '../../terms/substitute.js';
import { holds, isFortran } from '../outline.js';
import { directive, lineOf, placeOf, taskOf, type Advice, type Adviser, type Fault } from './fault.js';
import { isIndependent } from './loops.js';

/** A construct that ends in a barrier unless it says `nowait`, or `master`, which never does. */
interface Construct {
  name: string;
  site: Site;
  /** Its last step, not counting the combining of reductions. */
  end: Step;
}

function constructOf(access: Access, team: Team, steps: Step[]): Construct | undefined {
  // Results are combined and copied out after the loop, on the directive's own line.
  const isOnDirective = (step: Step): boolean =>
    step.kind === 'loop' && step.worksharing !== undefined && lineOf(step.worksharing) === lineOf(access);
  const combined =
    holds(access, 'reduction') || steps.some(isOnDirective)
      ? steps.findLast((step) => step.kind === 'loop' && step.worksharing && compareSteps(step, access) < 0)
      : undefined;
  const loop = scheduledAmong(team, access)?.loop ?? (combined?.kind === 'loop' ? combined : undefined);
  if (loop?.worksharing !== undefined) {
    const { construct, site } = loop.worksharing;
    return { name: construct, site, end: loop };
  }
  const outermost = containersBelow(team, access).find((inner) => inner.kind === 'task') ?? access;
  const held = holdingAt(outermost).held.find(({ what }) => what === 'single' || what === 'master'),
    enter = held?.enters.at(-1);
  const end =
    enter && steps.slice(steps.indexOf(enter)).find((step) => step.kind === 'leave' && step.what === enter.what);
  return enter && end && { name: enter.what, site: enter.site, end };
}

function saysNowait({ name, site, end }: Construct, team: Team, steps: Step[]): boolean {
  if (name === 'master' || name === 'distribute' || lineOf({ site }) === lineOf(team)) return false;
  const next = steps
    .slice(steps.indexOf(end) + 1)
    .filter((step) => end.kind !== 'loop' || !isInside(step, end))
    .find((step) => step.kind === 'barrier' || (step.kind === 'enter' && step.what !== 'reduction'));
  return next?.kind !== 'barrier' || !next.implicit;
}

function dropNowait({ site }: Construct, fault: Fault): Advice {
  return {
    help: `threads go on before the construct of ${placeOf({ site }, fault)} is complete: remove its 'nowait'`,
    cure: { kind: 'drop-nowait', directive: site.position() },
  };
}

/** The two accesses in the order in which a thread meets them within one phase. */
function inPhaseOrder(team: Team, earlier: Access, later: Access, steps: Step[]): [Access, Access] {
  const wraps = steps
    .slice(steps.indexOf(earlier), steps.indexOf(later))
    .some(
      (step) =>
        step.kind === 'barrier' &&
        step.parent !== team &&
        isInside(earlier, step.parent) &&
        isInside(later, step.parent),
    );
  return wraps ? [later, earlier] : [earlier, later];
}

export const earlyNowait: Adviser = (fault) => {
  const { parallelism, earlier, later, loop, bases, race } = fault;
  // A pipeline that flags keep in step has its `nowait` on purpose.
  if (parallelism.kind !== 'threads' || race.needs?.some(({ kind }) => kind === 'ordered-by-flag')) return undefined;
  const team = parallelism.container,
    steps = [...stepsIn(team)];
  const [first, second] = inPhaseOrder(team, earlier, later, steps).map((access) => constructOf(access, team, steps));
  if (first === undefined || !saysNowait(first, team, steps)) return undefined;
  // A construct can also overtake its own last run, in a loop around it.
  const isRepeated = containersBelow(team, first.end).some((outer) => outer.kind === 'loop' && !outer.dispatches);
  const helps = first.end !== second?.end || (isRepeated && (loop === undefined || isIndependent(loop, bases)));
  return helps ? dropNowait(first, fault) : undefined;
};

/** Whether all threads come by the place, outside the construct that it is in, as they must for a barrier. */
function isOnEveryWay(access: Access, construct: Construct | undefined, team: Team): boolean {
  if (holds(access, 'critical', 'lock', 'nest-lock', 'mutex')) return false;
  const tests = construct === undefined ? impliedLiterals(access.guard).map(({ test }) => test.term) : [];
  return !variablesIn(tests).some(({ opaque, varies }) => opaque && (varies & team.thread.varies) !== 0);
}

/** The statements that lead to the two, in the innermost function that holds both ways. */
function statementsOf(
  first: Pick<Step, 'site'>,
  second: Pick<Step, 'site'>,
  team: Team,
): [Position, Position] | undefined {
  const [ours, theirs] = [first, second].map(({ site }) => [...site.stack(team.site), site.position()]),
    level = ours.findIndex((at, index) => positionKey(at) !== positionKey(theirs[index] ?? at));
  return level < 0 || ours[level].line === theirs[level].line ? undefined : [ours[level], theirs[level]];
}

export const missingBarrier: Adviser = (fault) => {
  const { parallelism, earlier, later, write, loop, name } = fault;
  if (parallelism.kind !== 'threads' || loop !== undefined || lineOf(earlier) === lineOf(later)) return undefined;
  const team = parallelism.container,
    steps = [...stepsIn(team)],
    [from, to] = inPhaseOrder(team, earlier, later, steps);
  const [first, second] = [from, to].map((access) => constructOf(access, team, steps));
  if (first !== undefined && first.end === second?.end) return undefined;
  if (!isOnEveryWay(from, first, team) || !isOnEveryWay(to, second, team)) return undefined;
  // Where every thread writes the same place, the write races with itself and no barrier helps.
  const isEveryones = (access: Access): boolean =>
    access.writes && ((access.guard.varies | access.offset.varies) & team.thread.varies) === 0;
  if ((first === undefined && isEveryones(from)) || (second === undefined && isEveryones(to))) return undefined;
  if (team.construct === 'teams')
    return { help: `teams cannot wait for each other: end the 'teams' region between the two uses of '${name}'` };
  const barrier = directive(from, 'barrier');
  if (first?.name === 'master')
    return { help: `'master' ends without a barrier: add ${barrier} after the one of ${placeOf(first, fault)}` };
  if (and(from.guard, to.guard) === FALSE && first === undefined)
    return {
      help: `nothing makes the others wait for the write of line ${lineOf(write)}: move their access behind ${barrier}`,
    };
  const [before, after] = statementsOf(from, second ?? to, team) ?? [];
  if (before === undefined || after === undefined) return undefined;
  const file =
      before.file === write.site.position().file ? '' : ` of ${before.file.slice(before.file.lastIndexOf('/') + 1)}`,
    place =
      from === earlier
        ? `between lines ${before.line} and ${after.line}${file}`
        : `after line ${before.line}${file}, before the loop comes round`;
  return { help: `nothing makes the threads wait for each other: add ${barrier} ${place}` };
};

export const taskOrder: Adviser = ({ parallelism, race: { pair }, loop, name }) => {
  if (parallelism.kind !== 'tasks' || loop !== undefined) return undefined;
  const { first, second } = pair,
    [one, other] = [first, second].map((access) => taskOf(access, parallelism.container));
  if (one === undefined) return undefined;
  const creator = taskOf(one, parallelism.container);
  if (other === undefined) {
    return creator === undefined
      ? {
          help:
            `the task of line ${lineOf(one)} may still run: ` +
            `add ${directive(second, 'taskwait')} before line ${lineOf(second)}`,
        }
      : {
          help:
            `'taskwait' does not wait for the tasks of a task: ` +
            `put the task of line ${lineOf(creator)} in ${directive(second, 'taskgroup')}`,
        };
  }
  if (creator !== taskOf(other, parallelism.container)) {
    const inner = creator === undefined ? other : one;
    return {
      help:
        `'depend' only orders tasks with the same parent: ` +
        `order their parents, and add ${directive(second, 'taskwait')} after the task of line ${lineOf(inner)}`,
    };
  }
  const item = (access: Access): string =>
    access.spelling().subscripts.length === 0 ? name : `${name}${isFortran(access) ? '(…)' : '[…]'}`;
  const clause = (access: Access): string => `'depend(${access.writes ? 'inout' : 'in'}: ${item(access)})'`;
  return one.site.instruction === other.site.instruction
    ? { help: `nothing orders the tasks of line ${lineOf(one)}: give them ${clause(first.writes ? first : second)}` }
    : {
        help:
          `nothing orders the two tasks: ` +
          `that of line ${lineOf(one)} needs ${clause(first)} and that of line ${lineOf(other)} ${clause(second)}`,
      };
};
