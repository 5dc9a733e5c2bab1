// Evaluates a loop's body once for all iterations, as a function of the loop's counter.
import type { NaturalLoop } from '../cfg/prepared.js';
import type { Instruction } from '../ir/syntax.js';
import { atMost } from '../terms/compare.js';
import { FALSE, and, any, given, without } from '../terms/condition.js';
import { Substitution } from '../terms/substitute.js';
import { UNDEFINED, ZERO, constant, soleAtom, subtract, variable, type Term } from '../terms/term.js';
import { addEdge, joinEdges, takeEdges, type Edge, type Edges } from './edges.js';
import { mapSymbolic, type Frame, type Symbolic } from './frame.js';
import { giveHistories } from './history/carried.js';
import { Unsupported, targetsOfLocal, type Machine } from './machine.js';
import { after, writesBetween, type LoopHead, type Memory, type Read, type Turns } from './memory.js';
import { apply, check, noteWalk, openGuess, type LoopCarried, type Guess, type Iteration } from './recurrence.js';
import { definitionOf } from './subscripts.js';
import { tripCount } from './trip-count.js';
import { asTerm } from './values.js';
import { EVERYTHING, GuessedWrites, NO_WRITES, WriteSet } from './writes.js';

/** After this many passes no cell of memory gets a guess, and every one that a pointer can reach counts as written. */
const MOST_CAREFUL_PASSES = 8;
const MOST_PASSES = 24;

/** What the last evaluation of the loop in this context found, which is the best guess for the next. */
interface Plan {
  guesses: Map<string, Guess>;
  writes: GuessedWrites;
  /** Whether all threads come to see the same in it, as at a barrier. */
  aligns: boolean;
}

/** One evaluation of the loop, in as many passes as it takes. */
interface Attempt {
  plan: Plan;
  /** How often the guess for each value has been wrong. */
  failures: Map<string, number>;
  passes: number;
}

interface Pass {
  iteration: Iteration;
  head: Memory;
  latch: Edge | undefined;
  exits: Edges;
  carriedValues: LoopCarried[];
  /** Those that reach the next iteration. */
  writes: WriteSet;
  stable: boolean;
}

type RunBody = (edges: Edges) => void;

/** `i++` needs no pass to be found out. */
export function obviousStep(
  frame: Frame,
  loop: NaturalLoop,
  phi: Extract<Instruction, { op: 'phi' }>,
): Guess | undefined {
  const update = phi.incoming.find((incoming) => loop.blocks.has(incoming.block));
  const sum = update && definitionOf(frame, update.value);
  if (sum?.op !== 'binary' || sum.left.kind !== 'local' || sum.left.index !== phi.result || sum.right.kind !== 'int')
    return undefined;
  const sign = sum.operator === 'add' ? 1 : sum.operator === 'sub' ? -1 : 0;
  return sign === 0 ? undefined : { kind: 'affine', step: constant(sign * Number(sum.right.value)) };
}

function runPass(
  machine: Machine,
  frame: Frame,
  loop: NaturalLoop,
  initials: Symbolic[],
  { plan, failures, passes }: Attempt,
  runBody: RunBody,
): Pass {
  const entry = machine.snapshot(),
    counter = machine.open(frame, loop, false);
  const first = machine.hooks.enterLoop(frame, loop, counter);
  if (first !== undefined) machine.enterScope({ threadBits: machine.threadBits | counter.varies });
  const { scope } = machine,
    { instance, threadBits } = scope;
  const iteration: Iteration = { machine, frame, loop, counter, start: first ?? ZERO };
  const carriedValues: [LoopCarried, (latch: Edge) => Term][] = [];
  const carry = (
    {
      key,
      initial,
      isPointer,
      isNumber,
      targets,
    }: Pick<LoopCarried, 'key' | 'initial' | 'isPointer' | 'isNumber' | 'targets'>,
    next: (latch: Edge) => Term,
    hint?: Guess,
  ): Term => {
    // A load deep in the body may be the first to ask, but the value belongs to this loop's scope.
    const inner = machine.enterScope({ instance, threadBits });
    const guess = plan.guesses.get(key) ?? hint ?? openGuess(iteration, initial);
    const carried: LoopCarried = {
      key,
      initial,
      isPointer,
      isNumber,
      targets,
      guess,
      value: UNDEFINED,
      probe: undefined,
      next: UNDEFINED,
    };
    carriedValues.push([carried, next]);
    apply(iteration, carried);
    machine.leaveScopes(inner);
    return carried.value;
  };
  const carryCell = (read: Read, before: () => Term): Term | undefined => {
    // A write that only may alias the cell leaves an unknown in it, which differs between threads until they align.
    if (passes >= MOST_CAREFUL_PASSES || !(plan.aligns || plan.writes.namesCell(read.footprint))) return undefined;
    const initial = before(),
      lost = machine.lookup.unknown(state.version, read),
      [base] = machine.bases.pointedToBy(lost);
    const targets = (): ReturnType<Machine['bases']['targetsOf']> => machine.bases.targetsOf(base);
    const key = `${read.address.id}:${read.size}:${read.isPointer}`;
    return carry({ key, initial, isPointer: read.isPointer, isNumber: true, targets }, (latch) =>
      machine.lookup.value(latch.memory, read),
    );
  };
  const state: LoopHead = {
    counter,
    version: { frame, owner: loop, args: instance },
    writes: plan.writes,
    turns: undefined,
    carry: carryCell,
  };
  plan.writes.open();
  machine.change({ kind: 'head', loop: state });
  const head = machine.memory;
  const values = loop.header.phis.map((phi, position) => {
    const initial = initials[position],
      { type, result } = phi;
    if (Array.isArray(initial)) return machine.freshOfType({ frame, instruction: phi }, type);
    const made = {
      key: `%${result}`,
      initial,
      isPointer: type.kind === 'pointer',
      isNumber: type.kind === 'int',
      targets: targetsOfLocal(frame, result),
    };
    return carry(made, (latch) => asTerm(latch.values[position]), obviousStep(frame, loop, phi));
  });

  const exits: Edges = new Map([[loop.header.index, [{ guard: machine.guard, memory: head, values }]]]);

  const isRefutedBy = (writes: WriteSet): boolean => plan.writes.isRefutedBy(machine.bases, writes);
  if (plan.writes.isEmpty) machine.speculate({ isRefutedBy, unsettled: false });
  runBody(exits);
  machine.leaveScopes(scope);
  const backEdges = takeEdges(exits, loop.header.index),
    next = joinEdges(machine, backEdges, frame, loop.blocks);
  const latch = backEdges.length === 0 ? undefined : { guard: machine.guard, memory: machine.memory, values: next };
  const writes = latch === undefined ? NO_WRITES : writesBetween(head, latch.memory);
  plan.aligns ||= machine.hasAlignedSince(entry);
  // What rests on an unsettled loop would spoil the guesses.
  let stable = !machine.hasPostponedSince(entry);
  if (latch !== undefined && stable) {
    // Looking for one cell's next value can add further cells to the list.
    for (const [carried, find] of carriedValues) carried.next = find(latch);
    stable = check(
      iteration,
      carriedValues.map(([carried]) => carried),
      failures,
    );
    stable &&= !isRefutedBy(writes);
  }
  for (const [{ key, guess }] of carriedValues) plan.guesses.set(key, guess);
  plan.writes.close(!stable && passes >= MOST_CAREFUL_PASSES ? writes.union(new WriteSet([EVERYTHING])) : writes);
  state.carry = undefined;
  return { iteration, head, latch, exits, carriedValues: carriedValues.map(([carried]) => carried), writes, stable };
}

export function runLoop(machine: Machine, frame: Frame, loop: NaturalLoop, outer: Edges, runBody: RunBody): void {
  const entries = takeEdges(outer, loop.header.index);
  if (entries.length === 0) return;
  const initials = joinEdges(machine, entries, frame, loop);
  const entry = machine.snapshot(),
    { guard, memory } = entry;
  const plan = frame.note(loop, 'plan', (): Plan => ({
    guesses: new Map(),
    writes: new GuessedWrites(),
    aligns: false,
  }));
  const attempt: Attempt = { plan, failures: new Map(), passes: 0 };

  let pass = runPass(machine, frame, loop, initials, attempt, runBody);
  while (!pass.stable && !machine.postpones(pass.writes)) {
    if (++attempt.passes === MOST_PASSES) throw new Unsupported('the values in a loop do not settle');
    machine.rollBack(entry);
    pass = runPass(machine, frame, loop, initials, attempt, runBody);
  }
  machine.leaveScopes(entry.scope);

  const { iteration, head, latch } = pass,
    { counter, start } = iteration;
  const continues = latch === undefined ? FALSE : given(latch.guard, guard);
  for (const carried of pass.carriedValues) noteWalk(iteration, carried, continues);
  const count =
    latch === undefined
      ? { domain: and(atMost(counter, start), atMost(start, counter)), exact: true, end: start, last: undefined }
      : tripCount(continues, counter, start);
  const end =
    count.end ??
    variable(frame.family(loop, 'end', 'unknown', { min: 0 }), machine.argsFor(continues.varies | start.varies));
  const atExit = new Substitution([[counter, end]]),
    unsolved = count.end === undefined ? soleAtom(end) : undefined;
  if (unsolved !== undefined) unsolved.fact = (): typeof guard => atExit.condition(count.domain);

  const turns: Turns = {
    counter,
    start,
    end,
    isSolved: count.end !== undefined,
    guard,
    continues,
    latch: latch?.memory,
  };
  if (head.change.kind === 'head') head.change.loop.turns = turns;
  giveHistories(pass.carriedValues, turns);

  // The loop is taken to end. So one way out needs no condition, and the guard afterwards is the guard before.
  const ways = [...pass.exits].flatMap(([target, edges]) => edges.map((edge) => ({ target, edge, after: FALSE })));
  for (const way of ways.slice(1)) way.after = and(guard, atExit.condition(given(way.edge.guard, guard)));
  if (ways.length > 0) ways[0].after = without(guard, any(ways.map((way) => way.after)));
  const iterations = ways.length === 1 && start === ZERO ? count.end : undefined;
  const finish = (value: Symbolic): Symbolic => mapSymbolic(value, (term) => atExit.term(term));
  for (const { target, edge, after: afterwards } of ways) {
    if (afterwards === FALSE) continue;
    const writes = pass.writes.union(writesBetween(head, edge.memory));
    const left = { head, writes, inside: edge.memory, latch: latch?.memory, counter, iterations, atExit, turns };
    const state = writes.writes.length === 0 ? memory : after(memory, { kind: 'exit', loop: left }, machine.time);
    addEdge(outer, target, { guard: afterwards, memory: state, values: edge.values.map(finish) });
  }
  machine.hooks.leaveLoop({
    domain: count.domain,
    exact: count.exact,
    last: count.last,
    continues: latch?.guard ?? FALSE,
    repeats: subtract(end, start),
    exits: ways.map((way) => ({ inside: way.edge.guard, after: way.after })),
    carried: pass.carriedValues.flatMap(({ value, probe, initial, next }) =>
      probe ? [{ value, unknown: probe, initial, next }] : [],
    ),
  });
  for (const local of loop.liveOut) {
    const value = frame.values[local];
    frame.valuesInside(loop).set(local, value);
    if (value !== undefined) frame.values[local] = finish(value);
  }
}
