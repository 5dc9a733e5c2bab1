// What a cell holds once its value is lost: what it held before, or what one instance of one store put there.
//
//   for (c = 0; c < n; c++)
//     if (wet(c)) list[count++] = c;     list[j] is the `c` of an iteration in which `count` was `j`
//
// The instance is a witness: an unknown function of the cell. That no two entries of the list are equal, or that all
// are below `n`, is then for the solver to see.
import { atMost, equal, less } from '../../terms/compare.js';
import {
  FALSE,
  TRUE,
  all,
  and,
  given,
  holds,
  impliedLiterals,
  implies,
  not,
  type Condition,
  type Literal,
} from '../../terms/condition.js';
import { Substitution, termsIn } from '../../terms/substitute.js';
import {
  UNDEFINED,
  add,
  constant,
  gcd,
  makeUninterpreted,
  shift,
  strideOf,
  subtract,
  variable,
  type Term,
} from '../../terms/term.js';
import type { Told } from '../../terms/types.js';
import type { BaseTable } from '../bases.js';
import type { Memory, Read, TeamWrites, Turns, Written } from '../memory.js';
import { addressOf } from '../place.js';
import { coverageOf } from './coverage.js';
import { instanceOf, isTeam, storesBetween, type Store } from './stores.js';
import { NOTHING_TOLD, clausesFor, oneOf, witness, type Cell } from './template.js';
import { tends } from './trends.js';

/** What this needs of `Lookup`. */
export interface Reader {
  readonly table: BaseTable;
  value(memory: Memory, read: Read): Term;
  valueAt(memory: Memory, address: Term, like: Read): Term;
}

/** A cell that is lost in a loop or a team. */
interface Loss {
  reader: Reader;
  cell: Cell;
  lost: Term;
  before: Memory;
  /** For a loop: the iteration at whose start the cell is read, and the cell's value at the start of any other. */
  turn?: { counter: Term; valueAt(iteration: Term): Term };
}

function isMultiple(term: Term, of: number): boolean {
  return gcd(strideOf(term), term.constant) % of === 0;
}

function fitsCell({ place, size }: Written, read: Read): boolean {
  return size === constant(read.size) && isMultiple(subtract(place.offset, read.offset), read.size);
}

function meets({ place, size }: Written, read: Read, view: Substitution): Condition {
  const distance = subtract(read.offset, view.term(place.offset));
  return and(less(constant(-read.size), distance), less(distance, view.term(size)));
}

function someOf(cell: Cell, count: number): Condition[] {
  return oneOf(witness(cell.args, 0, count - 1), count);
}

/** That some instance of the store runs and hits the cell, with the renaming to that instance. */
function someInstance({ cell, turn }: Loss, { written, nest, guard }: Store, read: Read): [Condition, Substitution] {
  const instances = nest.map(instanceOf),
    view = new Substitution(instances.map((instance) => [instance, witness(cell.args, 0)]));
  const exists = nest.map((level) =>
    isTeam(level)
      ? less(level.thread, level.size)
      : all([
          atMost(level.start, level.counter),
          atMost(level.counter, level.end),
          level.start.atoms.at(0)?.fact?.() ?? TRUE,
        ]),
  );
  const hits = fitsCell(written, read)
      ? equal(view.term(written.place.offset), read.offset)
      : meets(written, read, view),
    isEarlier = turn === undefined ? TRUE : less(view.term(turn.counter), turn.counter);
  // What it took to get to the loop or the team says nothing of its instances.
  const isOuter = ({ test }: Literal): boolean => test.term.varies < instances[0].varies,
    outer = all(
      impliedLiterals(guard)
        .filter(isOuter)
        .map(({ test, positive }) => holds(test, positive)),
    );
  return [all([view.condition(all([given(guard, outer), ...exists])), hits, isEarlier]), view];
}

/** How much the store adds to what the cell held. */
function increaseBy({ reader, cell }: Loss, { written, before }: Store): Term | undefined {
  const { content } = written;
  if (!fitsCell(written, cell.read)) return undefined;
  if (content.kind !== 'store') return content.kind === 'unknown' ? content.adds : undefined;
  return subtract(content.value, reader.valueAt(before, addressOf(written.place), cell.read));
}

/** Whether the stores come in pairs, each of which gives two cells each other's values. */
function areSwaps({ reader, cell }: Loss, stores: readonly Store[]): boolean {
  const takes = ({ written: { content, place } }: Store, other: Store, before: Memory): boolean =>
    content.kind === 'store' &&
    isMultiple(subtract(place.offset, cell.read.offset), cell.stride) &&
    content.value === reader.valueAt(before, addressOf(other.written.place), cell.read);
  const isSwap = (first: Store, second: Store): boolean =>
    first.guard === second.guard &&
    first.nest.at(-1) === second.nest.at(-1) &&
    [first, second].every(({ written, nest }) => fitsCell(written, cell.read) && !nest.some(isTeam)) &&
    takes(first, second, first.before) &&
    takes(second, first, first.before);
  return (
    cell.stride !== 0 &&
    stores.length % 2 === 0 &&
    stores.every((store, index) => index % 2 === 0 || isSwap(store, stores[index - 1]))
  );
}

/** The position that a cell's value comes from. That no two cells have the same one is said by an inverse. */
function permutation(cell: Cell): { from: Term; isInverted: Condition } {
  const from = witness(cell.args),
    back = variable(makeUninterpreted('unknown'), cell.args.with(-1, from));
  return { from, isInverted: equal(back, cell.position) };
}

function afterSwaps(loss: Loss, stores: readonly Store[]): Told {
  const { reader, cell, lost, before } = loss,
    { from, isInverted } = permutation(cell),
    [stays, ...movedBy] = someOf(cell, stores.length + 1),
    source = reader.value(before, cell.at(from));
  if (source === UNDEFINED) return NOTHING_TOLD;
  const moves = stores.flatMap((store, index) =>
    clausesFor(movedBy[index], someInstance(loss, store, cell.at(from))[0]),
  );
  return {
    clauses: [equal(lost, source), isInverted, implies(stays, equal(from, cell.position)), ...moves],
    sources: [source],
  };
}

function afterStores(loss: Loss, stores: readonly Store[]): Told {
  const { reader, cell, lost, turn } = loss,
    { read } = cell;
  if (stores.length > 0 && areSwaps(loss, stores)) return afterSwaps(loss, stores);
  const before = reader.value(loss.before, read),
    coverages = stores.flatMap(
      (store) => (fitsCell(store.written, read) && coverageOf(store, cell, turn?.counter)) || [],
    );
  const only = stores.length === 1 ? coverages.at(0)?.onlyValue : undefined;
  if (only !== undefined && only.base === undefined) {
    const [{ when }] = coverages,
      kept = before === UNDEFINED ? [] : [before];
    return {
      clauses: [implies(when, equal(lost, only)), ...kept.map((value) => implies(not(when), equal(lost, value)))],
      sources: [only, ...kept],
    };
  }
  // Where data picks the places, those that nothing has written are taken not to be read.
  const isWritten = before === UNDEFINED && coverages.length === 0 && stores.length > 0,
    [isKept, ...areLast] = isWritten ? [FALSE, ...someOf(cell, stores.length)] : someOf(cell, stores.length + 1);
  const clauses = coverages.flatMap(({ when, clauses }) => [...clauses, implies(when, not(isKept))]),
    sources = coverages.flatMap(({ clauses }) => clauses.flatMap(termsIn));
  if (before !== UNDEFINED) {
    clauses.push(implies(isKept, equal(lost, before)));
    sources.push(before);
    const increases = stores.map((store) => increaseBy(loss, store));
    if (increases.every((step) => step && tends(step, 1))) clauses.unshift(atMost(before, lost));
    if (increases.every((step) => step && tends(step, -1))) clauses.unshift(atMost(lost, before));
  }
  for (const [index, store] of stores.entries()) {
    const { content, place } = store.written,
      isLast = areLast[index],
      [runs, view] = someInstance(loss, store, read);
    clauses.push(...clausesFor(isLast, runs));
    if (turn !== undefined) clauses.push(implies(isLast, equal(lost, turn.valueAt(shift(view.term(turn.counter), 1)))));
    if (content.kind !== 'store' || !fitsCell(store.written, read) || content.value.base !== undefined) continue;
    clauses.push(implies(isLast, equal(lost, view.term(content.value))));
    sources.unshift(view.term(content.value), view.term(place.offset));
  }
  return { clauses, sources };
}

/** `lost` is the cell's value at the start of an iteration of the loop that begins with the state `head`. */
export function lostInLoop(
  reader: Reader,
  cell: Cell,
  lost: (counter: Term) => Term,
  head: Memory,
  turns: Turns,
): Told {
  const { counter, latch } = turns,
    { parent: before } = head;
  if (before === undefined || cell.read.base.varies >= counter.varies) return NOTHING_TOLD;
  const stores = storesBetween(reader.table, cell.read, head, latch ?? head, turns);
  return stores
    ? afterStores({ reader, cell, lost: lost(counter), before, turn: { counter, valueAt: lost } }, stores)
    : NOTHING_TOLD;
}

/** `lost` is the cell's value after a barrier, or after the team. */
export function lostInTeam(reader: Reader, cell: Cell, lost: Term, team: TeamWrites): Told {
  let before = team.end;
  while (before !== team.entry && before.parent !== undefined) {
    if (
      before.change.kind === 'havoc' &&
      before.change.team?.entry === team.entry &&
      before.change.team.thread === team.thread
    )
      break;
    before = before.parent;
  }
  const stores =
    cell.read.base.varies < team.thread.varies
      ? storesBetween(reader.table, cell.read, before, team.end, team)
      : undefined;
  return stores ? afterStores({ reader, cell, lost, before }, stores) : NOTHING_TOLD;
}

/** `lost` is the cell's value after a copy, a fill or a permutation of a range that it may or may not lie in. */
export function lostInRange(reader: Reader, cell: Cell, lost: Term, written: Written, before: Memory): Told {
  const { read, stride } = cell,
    { place, size, content, guard } = written,
    liesIn = ({ offset }: Read): Condition =>
      and(atMost(place.offset, offset), atMost(shift(offset, read.size), add(place.offset, size)));
  const clauses: Condition[] = [],
    sources: Term[] = [];
  const holdsWhen = (when: Condition, value: Term): void => {
    if (value === UNDEFINED || value.base !== undefined) return;
    clauses.push(implies(and(guard, when), equal(lost, value)));
    sources.push(value);
  };
  if (content.kind === 'fill' && [0, -1].some((byte) => content.byte === constant(byte)))
    holdsWhen(liesIn(read), content.byte);
  if (content.kind === 'copy')
    holdsWhen(
      liesIn(read),
      reader.valueAt(content.source, add(content.from, subtract(read.offset, place.offset)), read),
    );
  if (content.kind === 'permuted' && content.elementSize % stride === 0) {
    const { from, isInverted } = permutation(cell);
    clauses.push(isInverted, ...clausesFor(and(guard, liesIn(read)), liesIn(cell.at(from))));
    holdsWhen(liesIn(read), reader.value(content.source, cell.at(from)));
  }
  holdsWhen(not(meets(written, read, new Substitution([]))), reader.value(before, read));
  return { clauses, sources };
}
