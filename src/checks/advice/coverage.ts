// Is memory surely written before it is read, within one iteration, task or thread? That is what makes it scratch.
//
//   for (k = 0; k < n; k++) row[k] = ...;   for (m = 1; m < n; m++) ... = row[m - 1];
//
// For a write in a loop, the iteration that would do it is guessed from the subscripts; the solver checks the guess.
import { containersBelow } from '../../concurrency/pair.js';
import { solve, type Effort } from '../../dependence/solver.js';
import { compareSteps, isInside, type Bases } from '../../model/model.js';
import type { Access, Container, Loop } from '../../model/steps.js';
import { divide } from '../../terms/arithmetic.js';
import { atMost, equal, less } from '../../terms/compare.js';
import { FALSE, TRUE, all, any, not, without, type Condition } from '../../terms/condition.js';
import { Substitution } from '../../terms/substitute.js';
import {
  ZERO,
  add,
  coefficientOf,
  constant,
  isConstant,
  makeUninterpreted,
  scale,
  subtract,
  variable,
  type Term,
} from '../../terms/term.js';
import { existenceOf } from '../existence.js';

/** Only the writes nearest to a read are tried. */
const MOST_WRITES = 32;

interface Wanted {
  offset: Term;
  size: Term;
  subscripts: Term[];
}

/** The value of `unknown` for which `written` comes to `wanted`, taking all the other unknowns as 0. */
function solved(unknown: Term, unknowns: Term[], written: Term, wanted: Term): Term | undefined {
  const step = coefficientOf(written, unknown.atoms[0]),
    rest = new Substitution(unknowns.map((other) => [other, ZERO])).term(written);
  return step === 0
    ? undefined
    : divide(scale(subtract(wanted, rest), Math.sign(step)), constant(Math.abs(step)), true);
}

/** By a subscript where one has the unknown to itself, and else by the offset, from the longest stride down. */
function guess(write: Access, unknowns: Term[], wanted: Wanted): [Term, Term][] {
  const subscripts = unknowns.length > 1 ? write.spelling().subscripts : [],
    strideOf = (unknown: Term): number => Math.abs(coefficientOf(write.offset, unknown.atoms[0]));
  const guesses: [Term, Term][] = [];
  for (const unknown of unknowns.toSorted((left, right) => strideOf(right) - strideOf(left))) {
    const isAlone = ({ atoms }: Term): boolean =>
      unknowns.every((one) => atoms.includes(one.atoms[0]) === (one === unknown));
    const at = subscripts.length === wanted.subscripts.length ? subscripts.findIndex(isAlone) : -1;
    const [own, theirs] =
      at < 0 ? [new Substitution(guesses).term(write.offset), wanted.offset] : [subscripts[at], wanted.subscripts[at]];
    guesses.push([unknown, solved(unknown, unknowns, own, theirs) ?? ZERO]);
  }
  return guesses;
}

/**
 * When some instance of the write, in the containers `between` it and the reader, overwrites what is wanted. With
 * `earlier`, the first of those is a loop around the reader too, and only its earlier iterations count.
 */
function overwrites(write: Access, between: Container[], wanted: Wanted, bases: Bases, earlier = false): Condition {
  const loops = between.filter((inner): inner is Loop => inner.kind === 'loop' && inner.exact && !inner.worksharing),
    { indices, every } = bases.source.elementsOf(write);
  if (loops.length < between.length || (indices.length > 0 && !every)) return FALSE;
  const guesses = guess(write, [...loops.map(({ counter }) => counter), ...indices], wanted),
    instance = new Substitution(guesses),
    start = instance.term(write.offset);
  return all([
    ...[write.guard, ...loops.flatMap(({ guard, domain }) => [guard, domain])].map((own) => instance.condition(own)),
    ...guesses.map(([, value]) => atMost(ZERO, value)),
    earlier ? less(instance.term(loops[0].counter), loops[0].counter) : TRUE,
    atMost(start, wanted.offset),
    atMost(add(wanted.offset, wanted.size), add(start, instance.term(write.size))),
  ]);
}

function follows(claim: Condition, known: (effort: Effort) => Condition[]): boolean {
  const effort = { queries: 0, samples: 0 };
  return claim === TRUE || solve({ essential: [not(claim), ...known(effort)], background: [] }, effort).kind === 'none';
}

/** `uses` are all accesses to the memory in one instance of `scope`. */
export function isWrittenBefore(read: Access, uses: Access[], scope: Container, bases: Bases): boolean {
  // Guards start afresh in a team, so only a write in the same one is compared.
  const team = containersBelow(scope, read).findLast(({ kind }) => kind === 'team') ?? scope;
  const writes = uses.filter(
    (use) => use.writes && use.base === read.base && isInside(use, team) && compareSteps(use, read) < 0,
  );
  const wanted = {
    ...read,
    subscripts: isConstant(read.offset) && read.bounds.length === 0 ? [] : read.spelling().subscripts,
  };
  const covered = any(
    writes.slice(-MOST_WRITES).map((write) => {
      const between = containersBelow(scope, write).filter((container) => !isInside(read, container));
      return overwrites(write, between, wanted, bases);
    }),
  );
  const isCovered = (claim: Condition): boolean =>
    without(read.guard, claim) === FALSE || follows(claim, (effort) => existenceOf(read, effort));
  if (isCovered(covered)) return true;
  // A recurrence like `c[i] = f(c[i - 1])` reads what its own loop has written.
  const loop = containersBelow(team, read).at(-1);
  if (loop?.kind !== 'loop' || isConstant(read.offset)) return false;
  const carried = uses
    .filter((use) => use.writes && use.base === read.base && isInside(use, loop))
    .slice(-MOST_WRITES)
    .map((write) => overwrites(write, [loop, ...containersBelow(loop, write)], wanted, bases, true));
  return carried.length > 0 && isCovered(any([covered, ...carried]));
}

/** Whether the last iteration of the loop writes each of the variable's bytes. */
export function lastIterationFills(loop: Loop, uses: Access[], size: number, bases: Bases): boolean {
  const writes = uses.filter(({ writes, size: own }) => writes && isConstant(own)).slice(-MOST_WRITES);
  const unit = Math.min(...writes.map((write) => write.size.constant)),
    last = loop.worksharing?.last ?? loop.last;
  if (writes.length === 0 || size % unit !== 0) return false;
  const element = size === unit ? ZERO : variable(makeUninterpreted('input', { min: 0 }));
  const wanted = { offset: scale(element, unit), size: constant(unit), subscripts: [] };
  const covered = any(writes.map((write) => overwrites(write, containersBelow(loop, write), wanted, bases)));
  if (without(loop.continues, covered) === FALSE && loop.continues !== FALSE) return true;
  return (
    last !== undefined &&
    follows(covered, () => [
      loop.continues,
      loop.domain,
      equal(loop.counter, last),
      less(wanted.offset, constant(size)),
    ])
  );
}
