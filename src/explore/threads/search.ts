// Depth-first search over the orders of lock and atomic operations.
//
// It uses dynamic partial-order reduction (Flanagan and Godefroid): a second order is tried only where two threads
// were seen to work on the same object with nothing between them. States are remembered, so spin loops end. A state
// that is met again is not explored again, but the operations that follow it still count against the path that led
// there; and every state on a cycle is expanded in full, since what follows it is not known yet.
import { Stop } from '../machine/stop.js';
import { knows } from './clock.js';
import { NO_OBJECT, type Chain, type Choice, type Strand } from './strand.js';
import type { Mark, World } from './world.js';

export interface SearchListener {
  /** No strand can go on, and some have not ended. */
  stuck(strands: Strand[]): void;
  /** A run has come to its end, in whatever way. */
  ended(): void;
  stopped(stop: Stop): void;
  /** A new state. It may throw to end the search. */
  counted(): void;
}

interface Visit {
  /** Its place on the stack, or -1. */
  depth: number;
  /** A set of the operations that can follow in the same phase. */
  future: bigint;
  /** Set if it lies on a cycle through an earlier state, which then speaks for it. */
  head: Visit | undefined;
}

interface Node {
  mark: Mark;
  visit: Visit;
  phase: number;
  enabled: Strand[];
  /** Those before `next` have been tried. */
  agenda: Strand[];
  next: number;
  /** The shallowest state that it leads back to. All from there to it are fully expanded. */
  low: number;
}

/** An operation on the current path. */
interface Event {
  node: Node;
  strand: Strand;
  chain: Chain;
  time: number;
  reads: boolean;
  previous: Event | undefined;
  previousWrite: Event | undefined;
}

interface Operation {
  strandId: number;
  object: number;
  reads: boolean;
}

/** Stands for any operation, once there are too many to tell apart. */
const ANYTHING = 1n;
const MOST_OPERATIONS = 4096;
/** Where only one strand can move, a state is kept this rarely: just so that a spin loop is noticed. */
const LONE_STEPS = 32;
const STATE_COST = 3500;

export class Search {
  private readonly world: World;
  private readonly listener: SearchListener;
  private readonly reduces: boolean;
  private readonly stack: Node[] = [];
  private readonly visits = new Map<number, Visit>();
  private readonly lastEvents = new Map<number, Event>();
  private readonly operations: (Operation | undefined)[] = [undefined];
  private readonly operationBits = new Map<number, Map<number, bigint>>();

  /** Without `reduces` it tries every order, which is how the reduction is tested. */
  constructor(world: World, listener: SearchListener, reduces = true) {
    this.world = world;
    this.listener = listener;
    this.reduces = reduces;
  }

  /** Gives whether it finished without going back more than `backtracks` times. */
  run(backtracks: number): boolean {
    this.follow(undefined);
    for (let node = this.stack.at(-1); node; node = this.stack.at(-1)) {
      if (node.next === node.agenda.length) {
        this.pop(node);
      } else {
        if (backtracks-- === 0) return false;
        this.world.restore(node.mark);
        this.follow(node);
      }
    }
    return true;
  }

  /** Takes the next choice of `from`, and then first choices, to the end of the run or a known state. */
  private follow(from: Node | undefined): void {
    try {
      if (from) this.take(from);
      for (let lone = 0; ;) {
        const pending = this.world.settle();
        for (const strand of pending) this.notePending(strand);
        const enabled = pending.filter(({ wait }) => wait?.ready());
        if (enabled.length === 0) break;
        if (enabled.length === 1 && ++lone % LONE_STEPS !== 0) {
          this.world.run(enabled[0]);
          continue;
        }
        const node = this.push(enabled);
        if (!node) return;
        this.take(node);
      }
      if (this.world.strands.length > 0 && !this.world.exiting) this.listener.stuck(this.world.strands);
    } catch (error) {
      if (!(error instanceof Stop) || error.kind === 'budget') throw error;
      this.listener.stopped(error);
    }
    this.listener.ended();
  }

  private take(node: Node): void {
    const strand = node.agenda[node.next++];
    const { object, reads } = choiceOf(strand);
    if (object !== NO_OBJECT) {
      const previous = this.lastEvents.get(object);
      const previousWrite = previous?.reads ? previous.previousWrite : previous;
      const { chain, time } = strand;
      this.world.trail.put(this.lastEvents, object, { node, strand, chain, time, reads, previous, previousWrite });
    }
    this.world.run(strand);
  }

  private push(enabled: Strand[]): Node | undefined {
    const { world, stack } = this;
    world.machine.charge(STATE_COST + 600 * world.strands.length);
    const mark = world.mark();
    const key = world.keyOf(mark);
    const known = this.visits.get(key);
    if (known) {
      this.revisit(known);
      return undefined;
    }
    this.listener.counted();
    const visit = { depth: stack.length, future: 0n, head: undefined };
    const agenda = this.reduces ? [enabled[0]] : [...enabled];
    const node = { mark, visit, phase: world.phase, enabled, agenda, next: 0, low: Infinity };
    this.visits.set(key, visit);
    stack.push(node);
    return node;
  }

  private pop(node: Node): void {
    const { stack } = this;
    const { visit } = node;
    stack.pop();
    const parent = stack.at(-1);
    const onCycle = node.low < visit.depth;
    if (onCycle) visit.head = stack[node.low].visit;
    if (parent && (onCycle || parent.phase === node.phase)) parent.visit.future |= visit.future;
    visit.depth = -1;
  }

  private revisit(known: Visit): void {
    const { stack, world } = this;
    let visit = known;
    while (visit.head) visit = visit.head;
    if (visit.depth >= 0) {
      for (let depth = stack.length - 1; depth >= visit.depth && stack[depth].low > visit.depth; depth--) {
        stack[depth].low = visit.depth;
        for (const strand of stack[depth].enabled) schedule(stack[depth], strand);
      }
      return;
    }
    const top = stack[stack.length - 1];
    if (top.phase !== world.phase) return;
    top.visit.future |= visit.future;
    const members = visit.future.toString(2);
    world.machine.charge(10 * members.length);
    for (let at = members.indexOf('1'); at >= 0; at = members.indexOf('1', at + 1)) {
      const operation = this.operations[members.length - 1 - at];
      if (operation)
        this.reverse(
          operation,
          world.strands.find(({ id }) => id === operation.strandId),
        );
      else this.expandPhase();
    }
  }

  private expandPhase(): void {
    for (let depth = this.stack.length - 1; this.stack[depth]?.phase === this.world.phase; depth--) {
      this.world.machine.charge(10);
      for (const strand of this.stack[depth].enabled) schedule(this.stack[depth], strand);
    }
  }

  private notePending(strand: Strand): void {
    const { object, reads } = choiceOf(strand);
    const top = this.stack.at(-1);
    if (object === NO_OBJECT || top?.phase !== this.world.phase) return;
    const operation = { strandId: strand.id, object, reads };
    top.visit.future |= this.bitOf(operation);
    this.reverse(operation, strand);
  }

  /** Makes sure that `operation` is also tried before the earlier ones that it does not commute with. */
  private reverse({ strandId, object, reads }: Operation, strand: Strand | undefined): void {
    let event = this.lastEvents.get(object);
    if (reads && event?.reads) event = event.previousWrite;
    let reversed: Strand[] = [];
    for (; event && event.node.phase === this.world.phase; event = event.previous) {
      const ordered = event.strand.id === strandId || (strand && knows(strand, event.chain, event.time));
      if (!ordered && !reversed.includes(event.strand)) {
        const { node } = event;
        const direct = node.enabled.find(({ id }) => id === strandId);
        for (const other of direct ? [direct] : node.enabled) schedule(node, other);
        reversed = [...reversed, event.strand];
      }
      if (!event.reads) break;
      this.world.machine.charge(5);
    }
  }

  private bitOf(operation: Operation): bigint {
    const { strandId, object, reads } = operation;
    let byStrand = this.operationBits.get(object);
    if (!byStrand) this.operationBits.set(object, (byStrand = new Map()));
    const key = 2 * strandId + Number(reads);
    let bit = byStrand.get(key);
    if (bit === undefined) {
      bit = this.operations.length < MOST_OPERATIONS ? 1n << BigInt(this.operations.push(operation) - 1) : ANYTHING;
      byStrand.set(key, bit);
    }
    return bit;
  }
}

function choiceOf({ wait }: Strand): Choice {
  if (!wait?.choice) throw new Error('a strand that is at no choice was chosen');
  return wait.choice;
}

function schedule(node: Node, strand: Strand): void {
  if (!node.agenda.includes(strand)) node.agenda.push(strand);
}
