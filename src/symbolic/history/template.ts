// A history is worked out once, in terms of the instance variables of the place where the value was lost, and then
// renamed for each value that a question holds. Nothing is worked out until one does.
import type { NaturalLoop } from '../../cfg/prepared.js';
import type { Instruction } from '../../ir/syntax.js';
import { divide } from '../../terms/arithmetic.js';
import { atMost } from '../../terms/compare.js';
import { TRUE, all, and, given, holds, impliedLiterals, implies, type Condition } from '../../terms/condition.js';
import { Substitution } from '../../terms/substitute.js';
import {
  ZERO,
  add,
  constant,
  makeUninterpreted,
  ofAtom,
  shift,
  soleAtom,
  variable,
  type Term,
} from '../../terms/term.js';
import type { History, Told } from '../../terms/types.js';
import { OverBudget, isOverBudget, withinWork } from '../../terms/work.js';
import type { Read, Version } from '../memory.js';
import { placeOf } from '../place.js';

export const NOTHING_TOLD: Told = { clauses: [], sources: [] };
/** Above the bit of any loop. */
const POSITION_BIT = 1 << 30;
const MOST_WORK = 100_000;

/** One clause for each test, so that the solver need not take the whole condition apart. */
export function clausesFor(premise: Condition, conclusion: Condition): Condition[] {
  const literals = impliedLiterals(conclusion).map(({ test, positive }) => holds(test, positive));
  return [...literals, given(conclusion, all(literals))].map((part) => implies(premise, part));
}

/** That `which` is each of the numbers below `count`, in inequalities, which the solver can rule out without cases. */
export function oneOf(which: Term, count: number): Condition[] {
  return Array.from({ length: count }, (_, number) =>
    and(atMost(constant(number), which), atMost(which, constant(number))),
  );
}

/** A number of which only the history speaks, such as the iteration that wrote a cell last. */
export function witness(args: readonly Term[], min?: number, max?: number): Term {
  return variable(makeUninterpreted('unknown', { min, max }), args);
}

/** Terms are simplified for counters and thread numbers that are not negative, and say nothing of any others. */
export function areInstances(formals: readonly Term[], args: readonly Term[]): Condition {
  return all(formals.map(({ min }, index) => (min >= 0 ? atMost(ZERO, args[index]) : TRUE)));
}

/** A clause with any other instance variable would tie the value to one instance that has nothing to do with it. */
export function template(formals: readonly Term[], tell: () => Told): (args: readonly Term[]) => Told {
  const bits = formals.reduce((all, { varies }) => all | varies, 0);
  let known: Told | undefined;
  const work = (): Told => {
    try {
      const { clauses, sources } = withinWork(MOST_WORK, tell);
      return {
        clauses: clauses.filter((clause) => clause !== TRUE && (clause.varies & ~bits) === 0),
        sources: sources.filter(({ varies }) => (varies & ~bits) === 0),
      };
    } catch (error) {
      if (!(error instanceof OverBudget) || isOverBudget()) throw error;
      return NOTHING_TOLD;
    }
  };
  return (args) => {
    if (args.length !== formals.length) return NOTHING_TOLD;
    const { clauses, sources } = (known ??= work()),
      renaming = new Substitution(formals.map((formal, index) => [formal, args[index]]));
    return {
      clauses: clauses.map((clause) => implies(areInstances(formals, args), renaming.condition(clause))),
      sources: sources.map((source) => renaming.term(source)),
    };
  };
}

/** Any one of the cells that a load's family stands for. */
export interface Cell {
  read: Read;
  /** Its number among them, and their distance in bytes, which is 0 if there is only one. */
  position: Term;
  stride: number;
  /** What a witness for this cell is a function of. */
  args: readonly Term[];
  at(position: Term): Read;
}

function anyCell({ args }: Version, like: Read): Cell {
  const { stride } = like.footprint,
    { constant: given } = like.offset,
    first = stride === 0 ? given : ((given % stride) + stride) % stride,
    footprint =
      stride === 0
        ? like.footprint
        : { ...like.footprint, min: -Infinity, max: Infinity, canonical: undefined, next: undefined };
  const at = (position: Term): Read => {
    const offset = add(constant(first), position, stride);
    return { ...like, offset, address: add(ofAtom(like.base), offset), footprint };
  };
  const position = variable(makeUninterpreted('instance', { bit: POSITION_BIT }));
  return { read: at(position), position, stride, args: [...args, position], at };
}

function placeOfVersion({ frame, owner }: Version): ReturnType<NonNullable<History['place']>> {
  const instruction =
      'header' in owner ? (owner as NaturalLoop).header.instructions.at(-1) : (owner as Partial<Instruction>),
    location = frame.source.module.location(instruction?.debug ?? -1);
  return location && { file: location.file, line: location.line, column: location.column };
}

/** Gives the history to the family of `lost`, which is what the read finds in that version of memory. */
export function giveHistory(
  lost: Term,
  source: object,
  version: Version,
  like: Read,
  tell: (cell: Cell) => Told,
): Term {
  const atom = soleAtom(lost);
  if (atom?.kind !== 'variable' || like.isPointer || atom.family.history?.source === source) return lost;
  let made: { cell: Cell; told: ReturnType<typeof template> } | undefined;
  const at: History['at'] = (args) => {
    if (made === undefined) {
      const cell = anyCell(version, like);
      made = { cell, told: template(cell.args, () => tell(cell)) };
    }
    const { cell, told } = made,
      place = placeOf(args[args.length - 1]),
      instance = args.slice(0, -1);
    if (place === undefined || instance.length !== version.args.length) return NOTHING_TOLD;
    if (new Substitution(version.args.map((formal, index) => [formal, instance[index]])).base(like.base) !== place.base)
      return NOTHING_TOLD;
    const distance = shift(place.offset, -cell.read.offset.constant),
      position = cell.stride === 0 ? ZERO : divide(distance, constant(cell.stride), true);
    return add(distance, position, -cell.stride) === ZERO ? told([...instance, position]) : NOTHING_TOLD;
  };
  atom.family.history = {
    source,
    place: () => placeOfVersion(version),
    step: like.footprint.stride,
    at,
    domain: undefined,
  };
  return lost;
}
