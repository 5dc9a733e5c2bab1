// A task runs under the locks of its creator, as far as other threads can tell, if that waits for it before letting go:
//
//   #pragma omp critical
//   { #pragma omp taskloop  ... }
import { stepWithin, stepsIn } from '../model/model.js';
import type { Access, Step, Task, Team } from '../model/steps.js';
import { FALSE, without } from '../terms/condition.js';
import { holdingAt, type Held } from './locksets.js';
import { containersBelow } from './pair.js';

/** `isChild` says that the access is in the task itself. A `taskwait` does not wait for its descendants. */
function isJoinedWhileHeld(task: Task, isChild: boolean, { what, enters }: Held): boolean {
  const { parent } = enters[enters.length - 1];
  if (!containersBelow(parent.parent ?? parent, task).includes(parent)) return false;
  const maker = stepWithin(parent, task),
    releases = (step: Step): boolean =>
      [step, ...('body' in step ? stepsIn(step) : [])].some((one) => one.kind === 'leave' && one.what === what);
  let groups = 0;
  for (const step of parent.body.slice(maker.index)) {
    if (releases(step)) return false;
    if ('what' in step && step.what === 'taskgroup') groups += step.kind === 'enter' ? 1 : -1;
    const joins = groups < 0 || (isChild && step.kind === 'taskwait' && step.dependences === undefined);
    if (joins) return without(maker.guard, step.guard) === FALSE;
  }
  return false;
}

/** They keep it from the code and the tasks of other threads, and not from those of its own creator. */
export function lentTo(access: Access, team: Team): Held[] {
  const around = containersBelow(team, access),
    tasks = around.filter((container) => container.kind === 'task');
  if (tasks.length === 0 || around.some(({ kind }) => kind === 'recursion')) return [];
  return holdingAt(tasks[0]).held.filter((held) => isJoinedWhileHeld(tasks[0], tasks.length === 1, held));
}
