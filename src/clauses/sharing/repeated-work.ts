// A `parallel for` that every thread of a team comes to, so that each starts a team of its own and does all the work.
import { isOutlined } from '../../cfg/call-graph.js';
import { holds } from '../../checks/outline.js';
import type { Program } from '../../ir/syntax.js';
import { isAccess, stepsIn, type Bases } from '../../model/model.js';
import type { Access, Step, Team } from '../../model/steps.js';
import { runtimeFunction } from '../../openmp/abi.js';
import { pointOf } from '../../source/sites.js';
import { positionOf } from '../directives.js';
import { accessAt, noteAt } from '../setting.js';
import { piecesOf, type Piece } from './code.js';
import type { Fault } from './findings.js';
import type { Flows } from './flows.js';

const MOST_CALLEES = 48;

/** A number of threads shows that nesting is meant. */
function isParallelLoop({ directive, parent }: Piece): boolean {
  if (directive?.name !== 'parallel' || directive.line === parent?.piece.directive?.line) return false;
  return ['for', 'do'].some((word) => directive.words.has(word)) && !directive.words.has('num_threads');
}

/** Those in the text of a plain `parallel`, and in the functions nearest to it in the call graph. */
export function nestedLoopsIn(pieces: readonly Piece[], program: Program): Piece[] {
  const teams = pieces.filter(
    (piece) =>
      piece.directive?.name === 'parallel' &&
      !['for', 'do', 'sections'].some((word) => piece.directive?.words.has(word)),
  );
  const callees = new Set(teams.map(({ source }) => source));
  for (const caller of callees) {
    for (const name of callees.size < MOST_CALLEES ? caller.references() : []) {
      const callee = program.resolve(caller.module, name);
      if (callee.kind === 'function' && callee.defined && !isOutlined(callee)) callees.add(callee);
    }
  }
  const called = [...callees].flatMap((callee) =>
    !isOutlined(callee) && [...callee.references()].some((name) => runtimeFunction(name)?.starts === 'parallel')
      ? piecesOf(callee)
      : [],
  );
  return [...pieces.filter(({ parent }) => parent !== undefined && teams.includes(parent.piece)), ...called].filter(
    isParallelLoop,
  );
}

/** An update of shared data, if nothing that the inner team does depends on the outer team's thread. */
function repeatedUpdate(inner: Team, outer: Team, bases: Bases): Access | undefined {
  const steps = [...stepsIn(inner)],
    writes = steps.filter(isAccess).filter((access) => access.writes && !bases.isFresh(access.base, inner.thread));
  const differs = (step: Step): boolean => {
    const terms =
      step.kind === 'loop'
        ? [step.worksharing?.last]
        : isAccess(step) && writes.includes(step)
          ? [step.base, step.offset]
          : [];
    return step.kind === 'unknown' || terms.some((term) => ((term?.varies ?? 0) & outer.thread.varies) !== 0);
  };
  return steps.some(differs)
    ? undefined
    : writes.find((write) => write.atomic !== undefined || bases.source.updateOf(write) !== undefined);
}

export function repeatedWork(flows: Flows, { directive, parent }: Piece): Fault | undefined {
  for (const { step: inner, levels } of flows.timeline.events) {
    if (inner.kind !== 'team' || directive === undefined || pointOf(inner).frame.source !== parent?.piece.source)
      continue;
    const outer = levels
      .map(({ container }) => container)
      .findLast((one) => one.kind !== 'loop' || one.worksharing !== undefined);
    if (outer?.kind !== 'team' || outer.most?.max === 1 || inner.site.position().line !== directive.line) continue;
    const isByAll = (inner.guard.varies & outer.thread.varies) === 0 && !holds(inner, 'single', 'master'),
      update = isByAll ? repeatedUpdate(inner, outer, flows.built.bases) : undefined;
    if (update === undefined) continue;
    const word = directive.words.has('do') ? 'do' : 'for',
      { name } = update.spelling();
    return {
      variable: name,
      directive,
      message: `every thread runs the whole loop, so each update of '${name}' is repeated`,
      locations: [accessAt(update), noteAt(outer.site.position(), 'all threads of this region come to the loop')],
      note: 'it starts a new team for each of them',
      help: `to divide the loop among the threads that are there, write '${word}' for 'parallel ${word}'`,
      // A function's other callers may need the team.
      cure: parent.piece.parent && { kind: 'drop-parallel', directive: positionOf(directive) },
    };
  }
  return undefined;
}
