// When a cell is sure to have been written: if one instance of a store runs and hits it. The solver cannot try them
// all, so the likely instance is worked out here, one loop or team at a time.
import { divide } from '../../terms/arithmetic.js';
import { atMost, equal, less } from '../../terms/compare.js';
import { FALSE, TRUE, all, and, given, implies, restated, without, type Condition } from '../../terms/condition.js';
import { Substitution, substitute, termsIn, variablesIn, variablesWithin } from '../../terms/substitute.js';
import { ONE, ZERO, add, coefficientOf, constant, ofAtom, shift, subtract, type Term } from '../../terms/term.js';
import type { TeamWrites, Turns } from '../memory.js';
import { instanceOf, isTeam, type Level, type Store } from './stores.js';
import { witness, type Cell } from './template.js';

export interface Coverage {
  /** It is sure to be written if this holds. */
  when: Condition;
  /** What holds of the witnesses in it. */
  clauses: Condition[];
  /** What is stored, if no other instance can hit the cell. It is then left alone unless `when` holds. */
  onlyValue: Term | undefined;
}

function holdsAny(terms: readonly Term[], wanted: readonly Term[]): boolean {
  return wanted.length > 0 && variablesWithin(terms).some((atom) => wanted.includes(ofAtom(atom)));
}

/** Whether the runtime divides the loop's iterations among the threads. */
function isShared(level: Level): level is Turns {
  return !isTeam(level) && level.start !== ZERO;
}

/** Picks the instance variables of a store, from the outermost on. */
class Picking {
  readonly clauses: Condition[] = [];
  /** That the picked instances exist, the innermost first. */
  readonly exists: Condition[] = [];
  /** How many levels move the address, or infinitely many if one repeats it. */
  moves = 0;
  private readonly picks: [Term, Term][] = [];

  constructor(
    private readonly cell: Cell,
    public offset: Term,
    public when: Condition,
  ) {}

  apply(term: Term): Term {
    return this.picks.reduce((picked, [from, to]) => substitute(picked, from, to), term);
  }

  pick(level: Level, value: Term, ...conditions: Condition[]): true {
    const picking = new Substitution([[instanceOf(level), value]]);
    this.picks.push([instanceOf(level), value]);
    this.offset = picking.term(this.offset);
    this.when = picking.condition(this.when);
    this.exists.unshift(all(conditions));
    return true;
  }

  /** Where the first store of an instance of the level goes. */
  firstPlace(inner: readonly Level[]): Term {
    return new Substitution(inner.map((level) => [instanceOf(level), ZERO])).term(this.offset);
  }

  /** For places that are a fixed distance apart. */
  solve(level: Level, first: Term): Term | undefined {
    const instance = instanceOf(level),
      step = coefficientOf(first, instance.atoms[0]),
      rest = add(first, instance, -step);
    if ((rest.varies & instance.varies) !== 0) return undefined;
    this.moves += step === 0 ? Infinity : 1;
    return step === 0 ? ZERO : divide(subtract(this.cell.read.offset, rest), constant(step), true);
  }

  /** If the places get from below the cell to above it within `count` iterations, one iteration takes them past. */
  search({ counter }: Turns, first: Term, count: Term): Term | undefined {
    if (variablesIn([first]).some(({ family, varies }) => (varies & counter.varies) !== 0 && family.role === 'load'))
      return undefined;
    const { offset } = this.cell.read,
      passing = witness(this.cell.args, 0);
    const between = (from: Term, to: Term): Condition =>
      and(atMost(substitute(first, counter, from), offset), less(offset, substitute(first, counter, to)));
    this.clauses.push(
      implies(
        and(less(ZERO, count), between(ZERO, count)),
        and(less(passing, count), between(passing, shift(passing, 1))),
      ),
    );
    this.moves = Infinity;
    return passing;
  }

  pickThread(team: TeamWrites, inner: readonly Level[]): boolean {
    const { thread } = team,
      single = team.chosen
        .map((one) => this.apply(one))
        .find((one) => without(this.when, equal(thread, one)) === FALSE);
    if (single !== undefined) return this.pick(team, single);
    // Which thread gets an iteration is not ours to choose.
    if (inner.some(isShared)) return ((this.offset.varies | this.when.varies) & thread.varies) === 0;
    const picked = this.solve(team, this.firstPlace(inner));
    return picked !== undefined && this.pick(team, picked, atMost(ZERO, picked), less(picked, this.apply(team.size)));
  }

  /** `done` is the number of iterations that the loop has behind it, if it is still running. */
  pickIteration(loop: Turns, inner: readonly Level[], done: Term | undefined): boolean {
    const first = this.firstPlace(inner),
      end = this.apply(loop.end);
    if (isShared(loop as Level)) {
      // A thread that leaves the loop early leaves the rest of its chunk undone.
      const picked = loop.isSolved ? this.solve(loop, first) : undefined;
      return picked !== undefined && this.pick(loop, picked, atMost(ZERO, picked));
    }
    const picked = this.solve(loop, first) ?? this.search(loop, first, done ?? end);
    return (
      picked !== undefined &&
      this.pick(loop, picked, atMost(ZERO, picked), atMost(picked, end), done ? less(picked, done) : TRUE)
    );
  }
}

/** `done` is the number of iterations that the outermost level has behind it, if that is a loop. */
export function coverageOf(
  { written: { place, content }, nest, guard }: Store,
  cell: Cell,
  done?: Term,
): Coverage | undefined {
  const shared = nest.filter(isShared),
    starts = shared.map(({ start }) => start),
    answers = nest.flatMap((level) => (isTeam(level) ? level.chunks : [])),
    team = nest.findIndex(isTeam);
  if (shared.length > 0 && (team < 0 || nest.indexOf(shared[0]) < team)) return undefined;
  if (holdsAny([place.offset, ...shared.flatMap((loop) => termsIn(given(guard, loop.guard)))], starts))
    return undefined;
  // Some thread gets each iteration, and it may as well start a chunk.
  const whole = new Substitution([
      ...answers.map((more): [Term, Term] => [more, ONE]),
      ...shared.map(({ start, counter }): [Term, Term] => [start, counter]),
    ]),
    picking = new Picking(
      cell,
      place.offset,
      whole.condition(all([guard, ...starts.map(({ atoms }) => atoms[0].fact?.() ?? TRUE)])),
    );
  const isPicked = nest.every((level, depth) => {
    const inner = nest.slice(depth + 1);
    if (isTeam(level)) return picking.pickThread(level, inner);
    return holdsAny(termsIn(level.continues), answers)
      ? picking.pick(level, ZERO)
      : picking.pickIteration(level, inner, depth === 0 ? done : undefined);
  });
  if (!isPicked) return undefined;
  const value = content.kind === 'store' && picking.moves <= 1 ? content.value : undefined,
    isOwn =
      value &&
      shared.length > 0 &&
      holdsAny([value], [...starts, ...nest.filter((level) => !isShared(level)).map(instanceOf)]);
  return {
    // The guard of an instance only has a meaning if that instance exists, so this is tested first.
    when: picking.exists.reduce(
      (inner, outer) => and(restated(outer), inner),
      and(picking.when, equal(picking.offset, cell.read.offset)),
    ),
    clauses: picking.clauses,
    onlyValue: value && !isOwn ? picking.apply(value) : undefined,
  };
}
