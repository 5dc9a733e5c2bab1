// Is memory surely written before it is read, within one iteration, task or thread? That is what makes it scratch.
//
//   for (k = 0; k < n; k++) row[k] = ...;   for (m = 1; m < n; m++) ... = row[m - 1];
//
// For a write in a loop, the iteration that would do it is guessed from the subscripts; the solver checks the guess.
import { containersBelow } from '../../concurrency/pair.js';
import { solve, type Effort } from '../../dependence/solver.js';
import { compareSteps, isInside } from '../../model/model.js';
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
  makeFamily,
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

/** The counter for which `written` comes to `wanted`, if it is the only one of the loops' that `written` has. */
function solved(loop: Loop, loops: Loop[], written: Term, wanted: Term): Term | undefined {
  const step = coefficientOf(written, loop.counter.atoms[0]),
    rest = add(written, loop.counter, -step);
  if (step === 0 || loops.some(({ counter }) => (rest.varies & counter.varies) !== 0)) return undefined;
  return divide(scale(subtract(wanted, rest), Math.sign(step)), constant(Math.abs(step)), true);
}

/** When some instance of the write, in the containers `between` it and the reader, overwrites what is wanted. */
function overwrites(write: Access, between: Container[], wanted: Wanted): Condition {
  const loops = between.filter((inner): inner is Loop => inner.kind === 'loop' && inner.exact && !inner.share);
  if (loops.length < between.length) return FALSE;
  const subscripts = loops.length > 1 ? write.spelling().subscripts : [];
  const pairs = [
    [write.offset, wanted.offset],
    ...(subscripts.length === wanted.subscripts.length
      ? subscripts.map((own, at) => [own, wanted.subscripts[at]])
      : []),
  ];
  const guesses = loops.map((loop): [Term, Term] => [
    loop.counter,
    pairs.map(([own, theirs]) => solved(loop, loops, own, theirs)).find((guess) => guess !== undefined) ?? ZERO,
  ]);
  const instance = new Substitution(guesses),
    start = instance.term(write.offset);
  return all([
    ...[write.guard, ...loops.flatMap(({ guard, domain }) => [guard, domain])].map((own) => instance.condition(own)),
    ...guesses.map(([, guess]) => atMost(ZERO, guess)),
    atMost(start, wanted.offset),
    atMost(add(wanted.offset, wanted.size), add(start, instance.term(write.size))),
  ]);
}

function follows(claim: Condition, known: (effort: Effort) => Condition[]): boolean {
  const effort = { queries: 0, samples: 0 };
  return claim === TRUE || solve({ essential: [not(claim), ...known(effort)], background: [] }, effort).kind === 'none';
}

/** `uses` are all accesses to the memory in one instance of `scope`. */
export function isWrittenBefore(read: Access, uses: Access[], scope: Container): boolean {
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
      return overwrites(write, between, wanted);
    }),
  );
  return without(read.guard, covered) === FALSE || follows(covered, (effort) => existenceOf(read, effort));
}

/** Whether the last iteration of the loop writes each of the variable's bytes. */
export function lastIterationFills(loop: Loop, uses: Access[], size: number): boolean {
  const writes = uses.filter(({ writes, size: own }) => writes && isConstant(own)).slice(-MOST_WRITES);
  const unit = Math.min(...writes.map((write) => write.size.constant)),
    last = loop.share?.last ?? loop.last;
  if (writes.length === 0 || size % unit !== 0) return false;
  const element = size === unit ? ZERO : variable(makeFamily('input', { min: 0 }));
  const wanted = { offset: scale(element, unit), size: constant(unit), subscripts: [] };
  const covered = any(writes.map((write) => overwrites(write, containersBelow(loop, write), wanted)));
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
