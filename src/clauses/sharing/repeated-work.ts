// A `parallel for` that every thread of a team comes to, so that each starts a team of its own and does all the work.
import { holds } from '../../checks/outline.js';
import { isAccess, stepsIn } from '../../model/model.js';
import type { Access, Team } from '../../model/steps.js';
import { pointOf } from '../../source/sites.js';
import { accessAt, noteAt } from '../setting.js';
import type { Piece } from './code.js';
import type { Fault } from './findings.js';
import type { Flows } from './flows.js';

export function isNestedLoop({ directive, parent }: Piece): boolean {
  const outer = parent?.piece.directive;
  if (directive?.name !== 'parallel' || !['for', 'do'].some((word) => directive.words.has(word))) return false;
  // A number of threads shows that nesting is meant.
  return outer?.name === 'parallel' && outer.line !== directive.line && !directive.words.has('num_threads');
}

export function repeatedWork(flows: Flows, { directive, parent }: Piece): Fault | undefined {
  const { bases } = flows.built;
  for (const { step: inner, levels } of flows.timeline.events) {
    if (inner.kind !== 'team' || directive === undefined || pointOf(inner).frame.source !== parent?.piece.source)
      continue;
    const at = levels.findLastIndex(({ container }) => container.kind === 'team'),
      outer = levels.at(at)?.container as Team | undefined;
    if (at < 0 || outer === undefined || outer.most?.max === 1 || inner.site.position().line !== directive.line)
      continue;
    const bit = outer.thread.varies,
      isDivided = levels
        .slice(at + 1)
        .some(({ container }) => container.kind !== 'loop' || container.worksharing !== undefined);
    if (isDivided || (inner.guard.varies & bit) !== 0 || holds(inner, 'single', 'master')) continue;
    const steps = [...stepsIn(inner)],
      isShared = ({ base }: Access): boolean => (base.varies & bit) === 0 && bases.source.slotName(base) !== '';
    const accesses = steps.filter(isAccess),
      isOwnWork = steps.some(
        (step) =>
          step.kind === 'loop' && ((step.worksharing?.last.varies ?? 0) & bit) !== 0 && !step.worksharing?.last.opaque,
      );
    const isPerThread = accesses.some(
      (access) =>
        access.writes &&
        !bases.isFresh(access.base, inner.thread) &&
        (!isShared(access) || ((access.offset.varies & bit) !== 0 && !access.offset.opaque)),
    );
    const update = flows.timeline.events.find(
      ({ step }) =>
        isAccess(step) &&
        accesses.includes(step) &&
        step.writes &&
        isShared(step) &&
        (step.atomic !== undefined || bases.source.updateOf(step) !== undefined),
    )?.step as Access | undefined;
    if (isOwnWork || isPerThread || update === undefined) continue;
    const { file, line, column } = directive,
      word = directive.words.has('do') ? 'do' : 'for',
      { name } = update.spelling();
    return {
      variable: name,
      directive,
      message: `every thread runs the whole loop, so each update of '${name}' is repeated`,
      locations: [accessAt(update), noteAt(outer.site.position(), 'all threads of this region come to the loop')],
      note: `'parallel ${word}' starts a new team for each of them`,
      help: `to divide the loop among the threads that are there, write '${word}' for 'parallel ${word}'`,
      cure: { kind: 'drop-parallel', directive: { file, line, column } },
    };
  }
  return undefined;
}
