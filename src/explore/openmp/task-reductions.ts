// `task_reduction` and `in_reduction`. Each task that takes part gets a copy, and the group's end combines them.
import { Kind } from '../machine/heap.js';
import { unsupported } from '../machine/stop.js';
import type { Access } from '../runtime/access.js';
import type { Handlers } from './handlers.js';
import type { OpenMp } from './openmp.js';
import type { Group, Reduction } from './state.js';

/** Of `kmp_taskred_input_t`. */
const INPUT_SIZE = 56;

function declare({ task, trail }: OpenMp, access: Access, count: number, inputs: number): number {
  const reductions = Array.from({ length: count }, (_, index): Reduction => {
    const [shared, original, size, initialise, finalise, combine] = [0, 1, 2, 3, 4, 5].map((field) =>
      access.pointer(inputs + index * INPUT_SIZE + 8 * field),
    );
    return { shared, original: original || shared, size, initialise, finalise, combine };
  });
  if (task.group) trail.set(task.group, 'reductions', reductions);
  // The compiler hands this back as the group, which is known without it.
  return 1;
}

function copyFor({ task, trail, machine }: OpenMp, variable: number): number {
  for (let { group } = task; group; group = group.outer) {
    const reduction =
      group.copies.get(variable) ??
      group.reductions.find(({ shared, original }) => variable === shared || variable === original);
    if (!reduction) continue;
    const copy = machine.allocate(reduction.size, Kind.internal);
    if (reduction.initialise !== 0) machine.callNow(reduction.initialise, copy, reduction.original);
    trail.put(group.copies, copy, reduction);
    return copy;
  }
  return unsupported("an 'in_reduction' whose group it cannot find");
}

export function combineReductions({ machine }: OpenMp, group: Group): void {
  for (const [copy, { shared, combine, finalise }] of group.copies) {
    machine.callNow(combine, shared, copy);
    if (finalise !== 0) machine.callNow(finalise, copy);
    machine.release(copy);
  }
}

type GroupBounds = Record<'begin' | 'end', (omp: OpenMp) => void>;

export function reductionHandlers(omp: () => OpenMp, access: Access, groups: GroupBounds): Handlers {
  return {
    declareTaskReductions: ({ count, list: inputs }) => declare(omp(), access, count, inputs),
    taskReductionCopy: ({ original }) => copyFor(omp(), original),
    beginTeamTaskReductions: ({ count, list: inputs }) => {
      groups.begin(omp());
      return declare(omp(), access, count, inputs);
    },
    endTeamTaskReductions: () => groups.end(omp()),
  };
}
