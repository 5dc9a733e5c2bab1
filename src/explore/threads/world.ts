// The strands of one run, and who runs next where that makes no difference. Threads are switched only at
// synchronisation: what a strand does between two such points either commutes with the others or is a race.
import { Hash } from '../machine/hash.js';
import { hashOfFrames, type Machine } from '../machine/machine.js';
import type { MemoryMark, Observer } from '../machine/memory.js';
import { Signal } from '../machine/signal.js';
import { unsupported } from '../machine/stop.js';
import type { Trail } from '../machine/trail.js';
import type { Datum } from '../machine/values.js';
import { Ordering } from './clock.js';
import type { Detector } from './detector.js';
import { NO_CLOCK, NO_OBJECT, type Clock, type Choice, type Worksharing, type Strand, type Wait } from './strand.js';

export interface Mark {
  trail: number;
  memory: MemoryMark;
}

/** How often a strand may do something that looks like waiting before others get their turn. */
const PATIENCE = 64;
const SWITCH_COST = 150;
const MOST_HASHED_CLOCKS = 64;

export class World {
  readonly machine: Machine;
  readonly trail: Trail;
  readonly detector: Detector;
  readonly ordering: Ordering;
  /** The newest come last and run first, so a task runs as soon as it is created. */
  readonly strands: Strand[] = [];
  current!: Strand;
  /** Counts the moments at which all that went before was ordered before all that follows. */
  phase = 0;
  /** What has been released through each lock and atomic variable. */
  published = new Map<number, Clock>();
  /** A sum of hashes for state that belongs to no living strand. */
  ledger = 0;
  finishedFootprints = 0;
  /** The program has called `exit` or failed. Other strands still run as far as they can, which may show races. */
  exiting = false;
  /** Gives what else must see a strand's accesses. */
  observerFor: (strand: Strand) => Observer | undefined = () => undefined;
  private polls = 0;
  private turns = 0;

  constructor(machine: Machine, detector: Detector) {
    this.machine = machine;
    this.trail = machine.trail;
    this.detector = detector;
    this.ordering = new Ordering(this.trail, (work) => {
      detector.refresh();
      machine.charge(10 * work);
    });
  }

  start(strand: Strand): void {
    this.strands.push(strand);
    this.trail.onUndo(() => this.strands.pop());
  }

  /** Makes the running strand wait, if it has to. A library function returns what this gives. */
  block(wait: Wait): Datum | void {
    return wait.ready() ? wait.finish() : this.pause(wait);
  }

  /** Lets the strands that the running one has just started go first. */
  pause(wait: Wait): void {
    if (this.machine.nested > 0) unsupported('a function that waits while a library calls it');
    this.trail.set(this.current, 'wait', wait);
    this.machine.signal = Signal.pause;
  }

  /** An operation on a lock or an atomic variable. */
  choose(wait: Wait & { choice: Choice }): Datum | void {
    const { current } = this;
    if ((current.tracked && current.concurrent && this.machine.nested === 0) || !wait.ready()) return this.pause(wait);
    return this.poll(wait.finish() ?? 0);
  }

  poll(result: Datum): Datum {
    if (++this.polls > PATIENCE) this.giveWay(result);
    return result;
  }

  giveWay(result: Datum = 0): void {
    if (!this.current.concurrent || this.machine.nested > 0 || this.machine.signal !== Signal.none) return;
    const choice = { object: NO_OBJECT, reads: true, operands: [result] };
    this.pause({ place: this.machine.place, note: 'runs', ready: () => true, finish: () => result, choice });
  }

  exit(): void {
    this.trail.set(this, 'exiting', true);
    this.pause({ place: this.machine.place, note: 'ends the program', ready: () => false, finish: () => 0 });
  }

  note(note: string, place = this.machine.place): void {
    const { detector, current: strand } = this;
    if (!strand.tracked || !strand.concurrent) return;
    this.trail.set(detector, 'history', { strand, place, note, previous: detector.history });
    detector.refresh();
  }

  setWorksharing(worksharing: Worksharing | undefined, index: number): void {
    this.trail.set(this.current, 'worksharing', worksharing);
    this.detector.index = index;
    this.detector.refresh();
  }

  /** Everything so far happens before everything to come, so no clock has to remember it. */
  newPhase(): void {
    const { trail } = this;
    this.detector.forgetAll();
    this.detector.footprint = 0;
    trail.set(this, 'phase', this.phase + 1);
    trail.set(this, 'finishedFootprints', 0);
    if (this.published.size > 0) trail.set(this, 'published', new Map());
    for (const strand of this.strands) {
      for (const clock of ['clock', 'fenceReleased', 'fencePending'] as const) trail.set(strand, clock, NO_CLOCK);
      trail.set(strand, 'footprint', 0);
      trail.set(strand, 'lastRead', undefined);
    }
  }

  /** Runs until every strand is blocked or at a choice, and gives those at a choice, the longest idle first. */
  settle(): Strand[] {
    for (;;) {
      const { strands } = this;
      const next = strands.findLast(({ wait }) => !wait || (!wait.choice && wait.ready()));
      if (next) {
        this.run(next);
        continue;
      }
      this.machine.charge(20 * strands.length);
      const pending = strands
        .filter(({ wait }) => wait?.choice)
        .reverse()
        .sort((left, right) => left.turn - right.turn);
      const ready = pending.filter(({ wait }) => wait?.ready());
      // Among strands that only gave way, or whose region needs no search, any fair order will do.
      if (ready.length === 0 || ready.some(({ wait, tracked }) => tracked && wait?.choice?.object !== NO_OBJECT)) {
        return pending;
      }
      this.run(ready[0]);
    }
  }

  /** Ends the wait of `strand` and runs it until it waits again or ends. */
  run(strand: Strand): void {
    const { machine, detector, trail } = this;
    const { wait } = strand;
    this.current = strand;
    this.polls = 0;
    machine.stackTop = strand.stackTop;
    machine.pool = strand.pool;
    machine.owner = strand.id;
    machine.signal = Signal.none;
    machine.nested = 0;
    detector.footprint = strand.footprint;
    detector.index = strand.index;
    detector.atomic = false;
    detector.attach(strand, this.observerFor(strand));
    let { stack } = strand;
    let result: Datum = 0;
    if (wait) {
      trail.set(strand, 'wait', undefined);
      machine.place = wait.place;
      if (wait.choice) this.beginSegment(strand);
      result = wait.finish() ?? 0;
    }
    while (stack && !strand.wait) {
      stack = machine.run(stack, result);
      result = 0;
      if (!stack && !strand.wait) stack = strand.finished();
    }
    if (!stack && !strand.wait) this.remove(strand);
    trail.set(strand, 'stack', stack);
    trail.set(strand, 'stackTop', machine.stackTop);
    trail.set(strand, 'footprint', detector.footprint);
    trail.set(strand, 'index', detector.index);
    machine.charge(SWITCH_COST + detector.takeCost());
  }

  mark(): Mark {
    return { memory: this.machine.memory.mark(), trail: this.trail.mark() };
  }

  restore(mark: Mark): void {
    this.trail.undo(mark.trail);
    this.machine.memory.restore(mark.memory);
  }

  /**
   * Clocks grow for ever, so they cannot be part of a state, and yet they decide what is a race. But every race also
   * shows, in some order, between accesses that two strands have made since their last choices. So the key holds
   * those accesses, and how much of them each strand, lock and atomic variable knows of.
   */
  keyOf({ memory }: Mark): number {
    const total = new Hash().word(memory.low).word(memory.high).word(this.ledger).word(this.finishedFootprints);
    for (const strand of this.strands) {
      const { wait } = strand;
      const hash = new Hash().include(hashOfFrames(strand.stack)).word(strand.id).word(strand.footprint);
      hash
        .word(strand.stackTop)
        .word(wait?.place ?? 0)
        .value(wait?.choice?.object)
        .value(wait?.choice?.operands);
      hash.word(recent(strand.clock)).word(recent(strand.fencePending)).word(recent(strand.fenceReleased));
      strand.addTo(hash);
      total.include(hash);
    }
    for (const [object, clock] of this.published.size <= MOST_HASHED_CLOCKS ? this.published : []) {
      const known = recent(clock);
      if (known !== 0) total.include(new Hash().value(object).word(known));
    }
    return total.key();
  }

  private beginSegment(strand: Strand): void {
    strand.turn = ++this.turns;
    this.detector.footprint = 0;
    this.trail.set(strand.chain, 'segmentStart', strand.time);
  }

  private remove(strand: Strand): void {
    const position = this.strands.lastIndexOf(strand);
    this.strands.splice(position, 1);
    this.trail.onUndo(() => this.strands.splice(position, 0, strand));
    const footprint = new Hash().word(strand.id).word(this.detector.footprint).low;
    this.trail.set(this, 'finishedFootprints', (this.finishedFootprints + footprint) | 0);
  }
}

/** A hash of what `clock` knows of each chain since that chain's last choice. */
function recent(clock: Clock): number {
  let sum = 0;
  for (const [chain, time] of clock) {
    if (time >= chain.segmentStart) sum = (sum + Math.imul(chain.id, 2 * (time - chain.segmentStart) + 1)) | 0;
  }
  return sum;
}
