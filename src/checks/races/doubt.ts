// Sorts the open question of a possible race into a kind, and names what it is about. Reports group and rank by these.
import { lockOf } from '../../concurrency/locksets.js';
import { parallelismBit } from '../../concurrency/pair.js';
import { isAboutContents, isAboutOverlap, type Fact } from '../../facts/fact.js';
import { accessPath, type AccessPath } from '../../facts/path.js';
import { stepsIn, type Bases } from '../../model/model.js';
import type { Doubt, Subject } from '../../model/results.js';
import type { Access, Step } from '../../model/steps.js';
import { variablesWithin } from '../../terms/substitute.js';
import { ofAtom, type Term, type Variable } from '../../terms/term.js';
import type { Race } from './conflict.js';
import { nameOf } from './premises.js';
import { labelOfValue } from './value-names.js';

const MOST_SUBJECTS = 12;

/** The values in the terms that the analysis does not know, and those that select them. */
function unknownsIn(terms: readonly Term[]): Variable[] {
  return variablesWithin(terms).filter(
    ({ family }) => !family.pointer && ['unknown', 'load', 'input'].includes(family.role),
  );
}

/** Whether every instance of the two uses one address, so that nothing about subscripts is open. */
export function isOnePlace({ pair: { first, second, parallelism } }: Race): boolean {
  const varies = first.base.varies | first.offset.varies | second.offset.varies;
  return first.base === second.base && first.offset === second.offset && varies < parallelismBit(parallelism);
}

/** The call that a fact of the kind `synchronising-call` is about. */
export function callBehind({ pair: { parallelism }, needs = [] }: Race): Step | undefined {
  const region = parallelism.kind === 'tasks' ? parallelism.team : parallelism.container,
    fact = needs.find(({ kind }) => kind === 'synchronising-call');
  if (fact === undefined || !('line' in fact)) return undefined;
  return [...stepsIn(region)].find(
    ({ kind, site }) => (kind === 'unknown' || kind === 'assumption') && site.position().line === fact.line,
  );
}

/** The operands of a fact, whatever its kind. */
function pathsIn(value: unknown): AccessPath[] {
  if (typeof value !== 'object' || value === null) return [];
  return 'steps' in value && 'text' in value ? [value as AccessPath] : Object.values(value).flatMap(pathsIn);
}

/** A member is the same fact through whichever pointer it is reached, and a local name only within its function. */
function subjectOf({ text, steps }: AccessPath, access: Access, { source }: Bases): Subject {
  return steps.length > 1 ? { name: steps.slice(-2).join('.') } : { name: text, owner: source.ownerOf(text, access) };
}

function aboutOrder(race: Race, needs: readonly Fact[], bases: Bases): Subject[] {
  const call = callBehind(race)?.site.position();
  if (call !== undefined) return [{ name: `${call.file}:${call.line}` }];
  return needs.flatMap(pathsIn).map((path) => subjectOf(path, race.write, bases));
}

function questionOf(race: Race, bases: Bases): Doubt | undefined {
  const { needs, pair, values, write } = race;
  if (needs === undefined) return undefined;
  const subjects = (paths: AccessPath[]): Subject[] => paths.map((path) => subjectOf(path, write, bases));
  if (isAboutOverlap(needs)) return { kind: 'overlap', subjects: subjects(needs.flatMap(pathsIn)) };
  if (isOnePlace(race)) return { kind: 'unguarded', subjects: aboutOrder(race, needs, bases) };
  if (values !== undefined) return { kind: 'order', subjects: aboutOrder(race, needs, bases) };
  const unknowns = unknownsIn(
      [pair.first, pair.second].flatMap(({ base, offset, size }) => [ofAtom(base), offset, size]),
    ),
    data = unknowns.filter(({ varies, opaque }) => opaque && varies >= parallelismBit(pair.parallelism));
  const named = (atoms: Variable[]): AccessPath[] =>
      atoms
        .slice(0, MOST_SUBJECTS)
        .flatMap((atom) => nameOf(atom.family) ?? labelOfValue(ofAtom(atom), pair, bases)?.name ?? [])
        .map(accessPath),
    stated = needs.filter((fact) => fact.kind !== 'values-separate' && fact.kind !== 'ordered-by-flag');
  // Two regions that need different things of one array have different causes.
  const claims = stated.flatMap((fact) =>
    subjects(pathsIn(fact)).map(({ name, owner }) => ({ name, owner, claim: fact.kind })),
  );
  return {
    kind: data.length > 0 || needs.some(isAboutContents) ? 'index' : 'size',
    subjects: [...claims, ...subjects(named(data.length > 0 ? data : unknowns))],
  };
}

export function doubtOf(race: Race, bases: Bases): Doubt | undefined {
  const doubt = questionOf(race, bases),
    { first, second } = race.pair,
    [ours, theirs] = [first, second].map((access) => access.atomic !== undefined || lockOf(access) !== undefined);
  return doubt && ours !== theirs && first.base.family === second.base.family
    ? { ...doubt, isHalfGuarded: true }
    : doubt;
}
