// The interpreter: runs one thread at a time until it ends or is paused. It knows nothing of OpenMP or of scheduling.
import type { IrFunction, Program, Type } from '../../ir/syntax.js';
import { Globals } from './globals.js';
import { Hash } from './hash.js';
import { Heap, Kind, SCRATCH, SCRATCH_SIZE } from './heap.js';
import type { Host, Native } from './host.js';
import { baseOf, Memory, pointerTo } from './memory.js';
import { Places } from './places.js';
import { Signal } from './signal.js';
import { crash, Stop, unsupported } from './stop.js';
import { Trail } from './trail.js';
import { setDatum, type Datum } from './values.js';

export interface Callable {
  /** Tells it apart in a hash. */
  id: number;
  run(context: number, depth: number, ...args: Datum[]): Datum;
}

/** Turns a function into JavaScript that runs on the machine. */
type Compile = (machine: Machine, source: IrFunction, self: Callable) => Callable['run'];

/** A call that waits to be resumed or, if it has `args`, to be made. */
export interface Frame {
  callable: Callable;
  values: Datum[];
  args?: { context: number };
  caller: Frame | undefined;
  depth: number;
  hash?: Hash;
}

/** Steps between two chances for other threads to run. */
const SLICE = 2_000_000;
const DEEPEST_STACK = 200_000;
const RESUME = -1;
const NEVER_DEEP = -1_000_000;
const ALLOCATION_COST = 12;

export class Machine {
  readonly trail = new Trail();
  readonly places = new Places();
  readonly memory: Memory;
  readonly heap: Heap;
  readonly globals: Globals;
  /** Set once, right after construction, since the host needs the machine too. */
  host!: Host;

  // The registers of the running thread.
  signal: number = Signal.none;
  fuel = 0;
  /** Of the library call that is running. */
  place = 0;
  /** The base of its newest stack object. */
  stackTop = 0;
  pool = 0;
  owner = 0;
  resumed: Datum[] = [];
  result: Datum = 0;
  /** Above 0 inside `callNow`, where the thread cannot be paused. */
  nested = 0;

  stepLimit: number;
  private spent = 0;
  private charged = 0;
  private readonly compile: Compile;
  private readonly callables = new Map<IrFunction, Callable>();
  private readonly unwound: { callable: Callable; values: Datum[] }[] = [];

  constructor(program: Program, memorySize: number, stepLimit: number, compile: Compile) {
    this.compile = compile;
    this.memory = new Memory(memorySize, this.trail, (pointer, size, write, site, context) =>
      this.fault(pointer, size, write, this.places.at(site, context)),
    );
    this.heap = new Heap(this.memory);
    this.globals = new Globals(program, this.memory, this.heap, () => this.host);
    this.stepLimit = stepLimit;
  }

  get steps(): number {
    return this.spent - this.fuel;
  }

  get instructions(): number {
    return this.steps - this.charged;
  }

  /** Back to the state before `main`. Compiled code stays valid. */
  reset(): void {
    this.trail.reset();
    this.memory.forgetMarks();
    this.memory.observer = undefined;
    this.heap.reset();
    this.globals.reset();
  }

  /** Counts work that is not an instruction. */
  charge(steps: number): void {
    this.charged += steps;
    this.spent += steps;
    if (this.spent - this.fuel > this.stepLimit) throw new Stop('budget', 'the step budget is spent');
  }

  /** Runs until the stack is empty, or gives the frames of the paused thread. */
  run(stack: Frame | undefined, result: Datum): Frame | undefined {
    this.refuel();
    this.signal = Signal.none;
    this.nested = this.unwound.length = 0;
    this.result = result;
    let frame = stack;
    while (frame) {
      const { callable, values, args } = frame;
      if (args && this.signal === Signal.exception) break;
      this.resumed = values;
      this.result = args ? callable.run(args.context, 0, ...values) : callable.run(RESUME, 0);
      frame = frame.caller;
      if (this.signal !== Signal.pause) continue;
      for (let saved = this.unwound.pop(); saved; saved = this.unwound.pop()) {
        frame = { callable: saved.callable, values: saved.values, caller: frame, depth: (frame?.depth ?? 0) + 1 };
      }
      if (frame && frame.depth > DEEPEST_STACK) crash('overflows its stack');
      return frame;
    }
    if (this.signal === Signal.exception) crash('throws an exception that nothing catches');
    return undefined;
  }

  /** Calls back into the program from a library function. */
  callNow(pointer: number, ...args: Datum[]): Datum {
    const { place } = this;
    this.nested++;
    const result = this.callableAt(pointer).run(place, NEVER_DEEP, ...args);
    if (this.signal !== Signal.none) unsupported('a function that waits or throws while a library calls it');
    this.nested--;
    this.place = place;
    return result;
  }

  callable(source: IrFunction): Callable {
    let callable = this.callables.get(source);
    if (!callable) {
      const native = this.nativeFor(source) as ((...args: Datum[]) => Datum) | undefined;
      const created: Callable = {
        id: this.callables.size,
        run: (context, depth, ...args) => {
          this.place = context;
          if (native) return native(...args.map((arg) => (typeof arg === 'bigint' ? Number(arg) : arg))) ?? 0;
          created.run = this.compile(this, source, created);
          return created.run(context, depth, ...args);
        },
      };
      this.callables.set(source, (callable = created));
    }
    return callable;
  }

  nativeFor({ name, defined }: IrFunction): Native | undefined {
    return this.host.native(name, defined) ?? (defined ? undefined : () => unsupported(`'${name}'`));
  }

  callableAt(pointer: number, site?: number, context = 0): Callable {
    const source = this.globals.functionAt(pointer);
    if (source) return this.callable(source);
    if (site !== undefined) this.place = this.places.at(site, context);
    return crash('calls through a pointer that is not a function');
  }

  allocate(size: number, kind: Kind, origin = this.place, link = 0): number {
    this.charge(ALLOCATION_COST + (size >> 5));
    const base = this.heap.allocate(this.pool, size, kind, origin, kind === Kind.stack ? this.owner : 0, link);
    this.host.allocated(base);
    return pointerTo(base);
  }

  release(pointer: number): void {
    const base = baseOf(pointer);
    this.host.released(base, this.heap.sizeOf(base));
    this.heap.free(this.pool, base);
  }

  // What follows is called by generated code.

  push(size: number, site: number, context: number): number {
    const pointer = this.allocate(Math.max(size, 0), Kind.stack, this.places.at(site, context), this.stackTop);
    this.stackTop = baseOf(pointer);
    return pointer;
  }

  popTo(top: number): void {
    while (this.stackTop !== top && this.stackTop !== 0) {
      const base = this.stackTop;
      this.stackTop = this.heap.linkOf(base);
      this.release(pointerTo(base));
    }
  }

  /** Takes addresses. */
  move(from: number, to: number, size: number): void {
    const { bytes, words } = this.memory;
    if (size < 0) crash('copies more memory than there is');
    this.charge(size >> 3);
    if (size > 128 || ((from | to | size) & 3) !== 0 || (to > from && to < from + size))
      bytes.copyWithin(to, from, from + size);
    else for (let word = 0; word < size >> 2; word++) words[(to >> 2) + word] = words[(from >> 2) + word];
  }

  pushCopy(original: number, size: number, site: number, context: number): number {
    const copy = this.push(size, site, context);
    const from = this.memory.read(original, size, site, context);
    this.move(from, this.memory.write(copy, size, site, context), size);
    return copy;
  }

  /** Lays variable arguments out as if they were all passed on the stack. */
  pushArguments(types: Type[], values: Datum[], site: number, context: number): number {
    const area = this.push(8 * types.length, site, context);
    types.forEach((type, index) => {
      if (type.size > 8) unsupported('a variable argument of more than eight bytes');
      setDatum(this.memory.view, this.memory.write(area + 8 * index, 8, site, context), type, values[index]);
    });
    return area;
  }

  save(callable: Callable, values: Datum[]): number {
    this.unwound.push({ callable, values });
    return 0;
  }

  /** The fuel is used up or the JavaScript stack is deep. Gives whether to pause. */
  interrupt(): boolean {
    if (this.fuel >= 0) {
      this.signal = Signal.pause;
    } else {
      this.refuel();
      this.host.preempt();
    }
    return this.signal === Signal.pause;
  }

  afterVolatile(value: Datum): Datum {
    this.host.poll(value);
    return value;
  }

  leaveRow(
    pointer: number,
    start: number,
    size: number,
    length: number,
    write: boolean,
    site: number,
    context: number,
  ): number {
    const row = { index: Math.floor((pointer - start) / size), length };
    const place = this.places.at(site, context);
    if (this.memory.room(pointer) >= size) this.host.outOfBounds({ pointer, size, write, place, row });
    return pointer;
  }

  private refuel(): void {
    this.spent += SLICE - this.fuel;
    this.fuel = SLICE;
    this.charge(0);
  }

  private fault(pointer: number, size: number, write: boolean, place: number): number {
    if (size === 0) return SCRATCH;
    this.place = place;
    const base = baseOf(pointer);
    const kind = this.heap.kindOf(base);
    if (kind === Kind.missing) unsupported(`code that uses '${this.globals.symbols[this.heap.originOf(base)].name}'`);
    this.host.outOfBounds({ pointer, size, write, place });
    // A near miss often does no harm in a real run either, and what follows may show a race.
    if (kind === Kind.freed || !(size > 0 && size <= SCRATCH_SIZE)) crash('uses memory that it does not own');
    this.memory.bytes.fill(0, SCRATCH, SCRATCH + SCRATCH_SIZE);
    return SCRATCH;
  }
}

export function hashOfFrames(top: Frame | undefined): Hash {
  const unhashed: Frame[] = [];
  let frame = top;
  for (; frame && !frame.hash; frame = frame.caller) unhashed.push(frame);
  let hash = frame?.hash ?? new Hash();
  for (const next of unhashed.reverse())
    hash = next.hash = new Hash().include(hash).word(next.callable.id).value(next.values);
  return hash;
}
