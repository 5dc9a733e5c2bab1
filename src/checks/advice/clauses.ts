// Races that a data-sharing clause cures. A clause is only named where the serial program computes the same with it.
import { parallelismBit } from '../../concurrency/pair.js';
import { canBeAsserted } from '../../facts/fact.js';
import { isInside, teamOf } from '../../model/model.js';
import type { Cure } from '../../model/results.js';
import { IN_FORTRAN, type Operator } from '../../model/source.js';
import type { Access, Loop, Team } from '../../model/steps.js';
import { FALSE, without } from '../../terms/condition.js';
import { ONE, ZERO, isConstant, subtract } from '../../terms/term.js';
import { holds, isFortran } from '../outline.js';
import { lastIterationFills } from './coverage.js';
import { directive, lineOf, taskOf, usesOf, type Advice, type Adviser, type Fault } from './fault.js';
import { accumulatorOf, isMerged, isSameForAll, isScratch, usageIn, type Usage } from './usage.js';

/** Each thread's copy of an array is on its stack. */
const LARGEST_COPY = 256 * 1024;

type Clause = Extract<Cure, { kind: 'add-clause' }>['clause'];

function adding({ construct, variable: { name } }: Usage, clause: Clause, why: string, operator?: Operator): Advice {
  const site = (construct.kind === 'loop' && construct.worksharing?.site) || construct.site;
  const common = { kind: 'add-clause', directive: site.position(), variable: name } as const;
  const spelt = operator && `${(isFortran(construct) && IN_FORTRAN[operator]) || operator}:`;
  return {
    help: `'${name}' ${why}: add '${clause}(${spelt ?? ''}${name})'`,
    cure: clause === 'reduction' ? { ...common, clause, operator: operator ?? '+' } : { ...common, clause },
  };
}

function usageOf({ write, other, bases }: Fault, construct: Usage['construct'] | undefined): Usage | undefined {
  const usage = construct && write.base.family === other.base.family ? usageIn(construct, write, bases) : undefined;
  return (usage?.variable.size ?? 0) <= LARGEST_COPY ? usage : undefined;
}

function teamIn({ parallelism }: Fault): Team | undefined {
  return parallelism.kind === 'threads' ? parallelism.container : undefined;
}

function privatising({ write, bases, race }: Fault, usage: Usage | undefined): Advice | undefined {
  if (usage === undefined || !isScratch(usage.construct, usage.uses, bases)) return undefined;
  const { construct, variable, uses } = usage;
  // Sections that signal to each other mean to pass the value.
  if (race.certainty === 'possible' && construct.kind === 'loop' && construct.worksharing?.construct === 'sections')
    return undefined;
  if (!bases.source.isReadAfter(construct, write))
    return adding(usage, 'private', 'is written before it is read, and its value is not needed afterwards');
  return construct.kind === 'loop' &&
    variable.size !== undefined &&
    lastIterationFills(construct, uses, variable.size, bases)
    ? adding(usage, 'lastprivate', 'is written before it is read, and its last value may be needed afterwards')
    : undefined;
}

function reducing({ bases }: Fault, usage: Usage | undefined): Advice | undefined {
  if (usage === undefined) return undefined;
  const { construct, variable, uses } = usage,
    operator = accumulatorOf(usage, bases);
  if (operator === undefined || (construct.kind === 'loop' && construct.worksharing?.construct === 'distribute'))
    return undefined;
  // A worksharing loop of the same team reduces it already, and may not be given a private one.
  const team = construct.kind === 'team' ? construct : teamOf(construct);
  if (uses.some((use) => holds(use, 'reduction') && teamOf(use) === team)) return undefined;
  // An array of which each iteration touches a few elements is better served by atomics than by a copy for each thread.
  const offsets = [...new Set(uses.map(({ offset }) => offset))];
  const isSparse = offsets.every(isConstant) && 2 * offsets.length * uses[0].size.max < (variable.size ?? Infinity);
  const isWhole =
    variable.shape === 'scalar' ||
    (isSameForAll(construct, uses, bases) && !isSparse && !offsets.some(({ opaque }) => opaque));
  return isWhole ? adding(usage, 'reduction', 'only accumulates a result', operator) : undefined;
}

/** A reduction would leave the total where each thread expects its own part, and count it once for each thread. */
function partialResult(fault: Fault, team: Team, usage: Usage | undefined): Advice | undefined {
  const { write, bases, name } = fault;
  if (!usesOf(write, team).some((use) => isMerged(use, team, bases))) return undefined;
  const why = "holds each thread's part of a result";
  if (usage?.variable.shape === 'scalar' && write.initialValue() === ZERO && !bases.source.isReadAfter(team, write))
    return adding(usage, 'firstprivate', why);
  return {
    help:
      bases.source.staticOf(write) === undefined
        ? `'${name}' ${why}: declare and initialise it inside the region`
        : `'${name}' ${why}: declare it with ${directive(write, `threadprivate(${name})`)}`,
  };
}

/** On a combined directive a clause also covers what the region does around its loop, such as reading the bounds. */
function loopOf({ loop, write }: Fault, team: Team | undefined): Loop | undefined {
  const isCombined = team !== undefined && loop?.worksharing !== undefined && lineOf(loop.worksharing) === lineOf(team);
  const isOutside = (use: Access): boolean => !isInside(use, loop ?? write.parent) && !holds(use, 'reduction');
  return isCombined && usesOf(write, team).some(isOutside) ? undefined : loop;
}

export const privateClause: Adviser = (fault) => {
  const team = teamIn(fault),
    inTeam = usageOf(fault, team);
  return (
    privatising(fault, inTeam) ??
    privatising(fault, usageOf(fault, loopOf(fault, team))) ??
    (team && partialResult(fault, team, inTeam))
  );
};

export const reductionClause: Adviser = (fault) => {
  const team = teamIn(fault);
  return reducing(fault, usageOf(fault, loopOf(fault, team))) ?? reducing(fault, usageOf(fault, team));
};

export const taskClause: Adviser = (fault) => {
  const { parallelism, write, other, bases } = fault;
  if (parallelism.kind === 'lanes' || fault.loop?.worksharing?.construct === 'taskloop') return undefined;
  const team = parallelism.kind === 'tasks' ? parallelism.team : parallelism.container,
    task = taskOf(other, team);
  if (task === undefined) return undefined;
  if (task === taskOf(write, team)) return privatising(fault, usageOf(fault, task));
  const isCreator = (use: Access): boolean => taskOf(use, team) === taskOf(task, team);
  const usage = parallelism.kind === 'tasks' && !other.writes ? usageIn(task, other, bases) : undefined;
  return usage !== undefined &&
    (usage.variable.size ?? Infinity) <= LARGEST_COPY &&
    usesOf(other, team).every((use) => (use.writes ? isCreator(use) : true) && use.atomic === undefined) &&
    isCreator(write)
    ? adding(usage, 'firstprivate', 'changes after the task is made, and the task only reads it')
    : undefined;
};

/** `j += 2` once in every iteration, beside other uses of `j`. */
export const linearClause: Adviser = (fault) => {
  const { loop, write, bases } = fault,
    usage = usageOf(fault, loop);
  if (loop === undefined || usage?.variable.shape !== 'scalar') return undefined;
  if (loop.worksharing !== undefined && loop.worksharing.construct !== 'for') return undefined;
  const update = bases.source.updateOf(write),
    before = usage.uses.find((use) => !use.writes && update?.includes(use))?.value;
  const step = before && write.value && subtract(write.value, before);
  const isOnce = write.parent === loop && usage.uses.every((use) => !use.writes || use === write);
  if (step === undefined || !isConstant(step) || !isOnce || without(loop.continues, write.guard) !== FALSE)
    return undefined;
  if (step === ONE && !isFortran(loop) && write.size.constant >= 4)
    return adding(usage, 'linear', 'goes up by 1 in every iteration');
  const { name } = usage.variable,
    clause = `linear(${name}${step.constant === 1 ? '' : `:${step.constant}`})`;
  return {
    help:
      `'${name}' changes by ${step.constant} in every iteration: ` +
      `compute it from the loop index, or add '${clause}'`,
  };
};

/** Scratch that no plain clause can be put on. */
export const ownCopy: Adviser = (fault) => {
  const { write, other, bases, loop, name, race } = fault,
    scope = loop ?? teamIn(fault);
  // Memory that each thread finds for itself may well be its own already.
  if (write.base.varies >= parallelismBit(fault.parallelism)) return undefined;
  const uses = scope && write.base === other.base && !canBeAsserted(race.needs) ? usesOf(write, scope) : [];
  if (scope === undefined || uses.length === 0 || !isScratch(scope, uses, bases)) return undefined;
  const usage = usageOf(fault, scope),
    kept = bases.source.staticOf(write);
  if (loop?.worksharing?.construct === 'sections') return undefined;
  if (usage?.variable.shape === 'scalar' && loop !== undefined)
    return {
      help:
        `not every iteration writes '${name}', and its last value may be needed afterwards: ` +
        `add 'lastprivate(conditional: ${name})'`,
    };
  if (uses.every(({ writes }) => writes))
    return loop || race.certainty === 'possible' || holds(write, 'single', 'master')
      ? undefined
      : { help: `several threads write '${name}': let one do it, in ${directive(write, 'single')}` };
  // The caller waits for what is left in an output argument.
  if (bases.source.isCallersScalar(write)) return undefined;
  const why = `'${name}' is written before it is read`;
  if (usage === undefined && kept !== undefined)
    return {
      help: `${why}: make it a local variable, or declare it with ${directive(write, `threadprivate(${kept.name})`)}`,
    };
  const proviso = usage === undefined ? '' : 'if its value is not needed afterwards, ';
  return {
    help:
      `${why}: ${proviso}give each thread its own, ` +
      `as by declaring or allocating it inside the ${loop ? 'loop' : 'region'}`,
  };
};
