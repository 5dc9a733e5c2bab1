// The objects of the OpenMP runtime. Fields that are not read-only change through the trail.
import type { Hash } from '../machine/hash.js';
import type { Frame } from '../machine/machine.js';
import type { Observer } from '../machine/memory.js';
import type { Region } from '../regions.js';
import { Strand, type Clock, type Activity } from '../threads/strand.js';
import type { Piece } from './placement.js';

/** A list that is shared between states, newest first. */
export type List<Item> = { item: Item; next: List<Item> } | undefined;

export function itemsOf<Item>(list: List<Item>): Item[] {
  const items: Item[] = [];
  for (let link = list; link; link = link.next) items.push(link.item);
  return items;
}

/** A thread of the operating system. It outlives regions, and so do its thread-private variables. */
export interface Worker {
  readonly pool: number;
  readonly variables: Map<unknown, number>;
  readonly helpers: Map<string, Worker>;
}

/** The teams of a `teams` construct, from the side of one of them. Locks only exclude within a team of these. */
export interface League {
  readonly number: number;
  readonly count: number;
  readonly threadLimit: number;
}

/** One worksharing construct, as all threads of a team meet it. */
export interface Construct {
  readonly signature: string;
  readonly place: number;
  readonly thread: string;
  /** The iteration whose `ordered` block is next, and what the last such block released. */
  turn: number;
  released: Clock | undefined;
  /** By iteration vector: what its `ordered depend(source)` released. */
  readonly posted: Map<string, Clock>;
}

export class Team {
  readonly size: number;
  /** The task that started it. */
  readonly parent: Task | undefined;
  readonly league: League | undefined;
  readonly region: Region | undefined;
  readonly level: number;
  readonly activeLevel: number;
  /** Nothing runs beside it, so its barriers order everything. */
  outermost = false;
  readonly threads: OpenMpStrand[] = [];
  /** Threads that have not ended, and those of them at the barrier. */
  running = 0;
  arrived = 0;
  barriers = 0;
  barrierClock: Clock | undefined = undefined;
  /** Since the last barrier, by ordinal. */
  constructs = new Map<number, Construct>();
  runningTasks = 0;
  finishedTasks: List<OpenMpStrand> = undefined;
  /** How many tasks have been given a thread. */
  seated = 0;
  broadcast = 0;

  constructor(size: number, parent: Task | undefined, league: League | undefined, region: Region | undefined) {
    this.size = size;
    this.parent = parent;
    this.league = league;
    this.region = region;
    const isInitial = !parent || league !== parent.team.league;
    this.level = isInitial ? 0 : parent.team.level + 1;
    this.activeLevel = isInitial ? 0 : parent.team.activeLevel + Number(size > 1);
  }
}

export interface Dispatch {
  readonly piece: Piece;
  readonly construct: Construct;
  readonly lower: number;
  readonly step: number;
  /** The first chunk that the thread has not passed yet, and the iteration it is in. */
  cursor: number;
  iteration: number;
}

export interface Reduction {
  readonly shared: number;
  readonly original: number;
  readonly size: number;
  readonly initialise: number;
  readonly finalise: number;
  readonly combine: number;
}

export interface Group {
  readonly outer: Group | undefined;
  running: number;
  finished: List<OpenMpStrand>;
  reductions: Reduction[];
  /** The private copies that tasks have made, by their pointer. */
  readonly copies: Map<number, Reduction>;
}

/** The tasks that last named an address in `depend`, all in one way, and those that they wait for. */
export interface DependenceSet {
  readonly kind: number;
  readonly members: List<OpenMpStrand>;
  readonly before: List<OpenMpStrand>;
}

/** An implicit or explicit task. A strand runs several, one inside the other, through `if(0)`. */
export class Task {
  readonly team: Team;
  /** The thread's number, or for an explicit task that of the thread which created its first ancestor. */
  readonly number: number;
  /** The task to go back to in the same strand. */
  readonly below: Task | undefined;
  /** The compiler's block for an explicit task, else 0. */
  block = 0;
  final = false;
  /** An untied task that has queued its own next part. */
  again = false;
  /** What `omp_set_num_threads` has set, and what clauses ask of the next region; 0 if nothing. */
  defaultThreads: number;
  nextThreads = 0;
  nextTeams = 0;
  group: Group | undefined = undefined;
  children = 0;
  runningChildren = 0;
  finishedChildren: List<OpenMpStrand> = undefined;
  dependences: Map<number, DependenceSet> | undefined = undefined;
  /** Worksharing constructs met since the last barrier. */
  constructs = 0;
  /** What an iteration of the current static loop adds to the strand's index; 0 outside one. */
  stride = 0;
  dispatch: Dispatch | undefined = undefined;
  doacross: { construct: Construct; bounds: number[][] } | undefined = undefined;

  constructor(team: Team, number: number, creator: Task | undefined, below: Task | undefined) {
    this.team = team;
    this.number = number;
    this.below = below;
    this.defaultThreads = creator?.defaultThreads ?? 0;
  }
}

export interface StrandSetting {
  id: number;
  creator: OpenMpStrand | undefined;
  enclosing: Activity | undefined;
  stack: Frame | undefined;
  team: Team;
  task: Task;
  /** Absent for a task. */
  worker: Worker | undefined;
  region: Region | undefined;
  concurrent: boolean;
  tracked: boolean;
  onEnd: (strand: OpenMpStrand) => Frame | undefined;
}

/** A list item of a device directive. `base` is where the pointer to it is. */
export interface MapItem {
  start: number;
  size: number;
  type: number;
  base: number;
}

export class OpenMpStrand extends Strand {
  readonly creator: OpenMpStrand | undefined;
  /** The team that it is a thread or task of. `task.team` differs inside a region that has one thread. */
  readonly team: Team;
  /** The construct that started it. */
  readonly region: Region | undefined;
  readonly isTask: boolean;
  readonly concurrent: boolean;
  readonly tracked: boolean;
  readonly pool: number;
  private readonly onEnd: StrandSetting['onEnd'];
  task: Task;
  /** The thread's number in `team`. A task gets one only when it asks. */
  number: number;
  declare seat: Worker | undefined;
  lanes: Lanes | undefined = undefined;
  /** On the device: what the kernel that it is a part of has mapped. */
  kernel: readonly MapItem[] | undefined;
  done = false;

  constructor(setting: StrandSetting) {
    super(setting.id, setting.enclosing, setting.stack);
    this.creator = setting.creator;
    this.kernel = setting.creator?.kernel;
    this.team = setting.team;
    this.region = setting.region;
    this.isTask = !setting.worker;
    this.concurrent = setting.concurrent;
    this.tracked = setting.tracked;
    this.pool = setting.worker?.pool ?? setting.creator?.pool ?? 0;
    this.onEnd = setting.onEnd;
    this.task = setting.task;
    this.number = setting.worker ? setting.team.threads.length : -1;
    this.seat = setting.worker;
  }

  name(): string {
    if (this.isTask) return `the task from line ${this.region?.line ?? 0}`;
    if (this.region?.kind === 'teams' && this.team.league === undefined) return `team ${this.number}`;
    const outer = this.creator?.concurrent ? ` of ${this.creator.name()}` : '';
    return this.creator ? `thread ${this.number}${outer}` : 'the initial thread';
  }

  addTo(hash: Hash): void {
    const { task } = this;
    hash.word(this.index).word(this.number).word(task.constructs).word(task.defaultThreads).word(task.children);
    hash
      .word(task.dispatch?.cursor ?? 0)
      .word(task.dispatch?.iteration ?? 0)
      .word(this.team.barriers - this.barriers);
  }

  finished(): Frame | undefined {
    return this.onEnd(this);
  }
}

export interface LaneAccess {
  iteration: number;
  place: number;
  write: boolean;
  /** Where it stands in the text of the loop. */
  position: number;
}

export interface LaneRace {
  region: Region;
  earlier: LaneAccess;
  later: LaneAccess;
  base: number;
  address: number;
}

/** Watches one execution of a `simd` loop. */
export interface Lanes extends Observer {
  readonly outer: Lanes | undefined;
  /** The objects of which each lane has its own. */
  readonly privates: Set<number>;
  iteration: number;
}
