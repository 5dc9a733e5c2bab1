// What the parts of the OpenMP runtime share during one search.
import { Kind } from '../machine/heap.js';
import type { Frame, Machine } from '../machine/machine.js';
import type { Trail } from '../machine/trail.js';
import type { Datum } from '../machine/values.js';
import type { Region, Regions } from '../regions.js';
import type { Atomics } from '../threads/atomics.js';
import type { Locks } from '../threads/locks.js';
import type { Activity } from '../threads/strand.js';
import type { World } from '../threads/world.js';
import type { Plan } from './placement.js';
import type { LaneRace, OpenMpStrand, Task, Worker } from './state.js';

/** Who was where. */
export interface Sighting {
  thread: string;
  place: number;
  note: string;
}

export interface OpenMpListener {
  /** Whether the region's accesses have to be checked. */
  tracks(region: Region): boolean;
  mismatch(region: Region | undefined, first: Sighting, second: Sighting): void;
  laneRace(race: LaneRace): void;
  /** What to call the lock at that pointer. */
  nameOf(pointer: number): string;
}

export interface Parts {
  world: World;
  locks: Locks;
  atomics: Atomics;
  plan: Plan;
  regions: Regions;
  listener: OpenMpListener;
}

export class OpenMp {
  readonly world: World;
  readonly machine: Machine;
  readonly trail: Trail;
  readonly locks: Locks;
  readonly atomics: Atomics;
  readonly plan: Plan;
  readonly listener: OpenMpListener;
  readonly regions: Regions;
  /** Whether the program let the plan's team size make any difference. */
  usedPlannedSize = false;
  /** Runtimes differ in this. Two levels show races in nested regions and keep recursive ones small. */
  activeLevels = 2;
  levelsAreSet = false;

  constructor({ world, locks, atomics, plan, regions, listener }: Parts) {
    this.world = world;
    this.machine = world.machine;
    this.trail = world.trail;
    this.locks = locks;
    this.atomics = atomics;
    this.plan = plan;
    this.regions = regions;
    this.listener = listener;
  }

  get strand(): OpenMpStrand {
    return this.world.current as OpenMpStrand;
  }

  get task(): Task {
    return this.strand.task;
  }

  /** What runs inside a region that is checked can race with the rest of that region, so it is checked too. */
  tracks(region: Region): boolean {
    return this.strand.tracked || this.listener.tracks(region);
  }

  plannedThreads(): number {
    this.usedPlannedSize = true;
    return this.plan.threads;
  }

  /** The region that the running call starts. */
  regionHere(kind: Region['kind']): Region {
    const { places, place } = this.machine;
    const site = places.site(place);
    if (!site) throw new Error('a region starts outside the program');
    return this.regions.at(kind, site.instruction, site.owner.source, places.location(place));
  }

  activity(): Activity | undefined {
    const { strand } = this;
    if (strand.isTask) return strand.enclosing;
    return {
      thread: strand,
      worksharing: strand.worksharing,
      index: this.world.detector.index,
      barriers: strand.barriers,
    };
  }

  newWorker(): Worker {
    return { pool: this.machine.heap.newPool(), variables: new Map(), helpers: new Map() };
  }

  /**
   * The thread that runs `strand`. A task stays without one for as long as the program cannot tell, and so counts as
   * concurrent with all that is not ordered with it.
   */
  workerOf(strand: OpenMpStrand): Worker {
    if (strand.seat) return strand.seat;
    const { team, creator } = strand;
    const thread = team.size > 1 ? this.freeThread(strand) : undefined;
    const seat = this.workerOf(thread ?? creator ?? strand);
    this.trail.set(strand, 'number', thread?.number ?? 0);
    this.trail.set(strand, 'seat', seat);
    return seat;
  }

  threadNumber(): number {
    const { strand } = this;
    if (strand.task.team !== strand.team) return 0;
    this.workerOf(strand);
    return strand.number;
  }

  /** The thread's own copy of a variable; `initialise` is given the address of a new one. */
  threadPrivate(variable: unknown, size: number, origin: number, initialise: (address: number) => void): number {
    const { variables } = this.workerOf(this.strand);
    let pointer = variables.get(variable);
    if (pointer === undefined) {
      pointer = this.machine.allocate(size, Kind.threadLocal, origin);
      const address = this.machine.memory.addressOf(pointer);
      this.machine.memory.touch(address, size);
      initialise(address);
      this.trail.put(variables, variable, pointer);
    }
    return pointer;
  }

  /** A call that a new strand starts with. */
  frameFor(pointer: number, context: number, values: Datum[], caller?: Frame): Frame {
    return { callable: this.machine.callableAt(pointer), values, args: { context }, caller, depth: 0 };
  }

  /** Threads take turns, passing over those that another task is in the middle of using. */
  private freeThread({ team, task }: OpenMpStrand): OpenMpStrand {
    const start = task.number + 1 + team.seated;
    this.trail.set(team, 'seated', (team.seated + 1) % team.size);
    const order = team.threads.map((_, step) => team.threads[(start + step) % team.size]);
    const busy = (thread: OpenMpStrand): boolean =>
      this.world.strands.some((other) => other.seat === thread.seat && other.wait?.choice !== undefined);
    return order.find((thread) => !busy(thread)) ?? order[0];
  }
}
