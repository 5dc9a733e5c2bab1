// One program, ready to be searched again and again: joins the interpreter, the libraries and the OpenMP runtime.
import type { NaturalLoop, PreparedFunction } from '../cfg/prepared.js';
import type { IrFunction, IrGlobal, Program } from '../ir/syntax.js';
import type { Position } from '../model/results.js';
import { AssertionChecker, type Claim } from './assertions.js';
import { Findings } from './findings.js';
import { compile } from './machine/compile.js';
import { Kind } from './machine/heap.js';
import type { Fault, Host, LoopProbe } from './machine/host.js';
import { Machine, type Frame } from './machine/machine.js';
import { baseOf } from './machine/memory.js';
import { crash, Stop } from './machine/stop.js';
import { Names } from './names.js';
import { Device, endsKernel, usesDevice } from './openmp/device.js';
import { keepsNothing, openMpNatives } from './openmp/natives.js';
import { OpenMp, type OpenMpListener } from './openmp/openmp.js';
import type { Plan } from './openmp/placement.js';
import { indexWriteBacks, laneProbes } from './openmp/simd.js';
import type { OpenMpStrand } from './openmp/state.js';
import { startProgram } from './openmp/teams.js';
import { iterationProbes } from './openmp/worksharing.js';
import type { Budgets } from './options.js';
import { lineKey, type Region, type Regions } from './regions.js';
import { Access } from './runtime/access.js';
import { Library } from './runtime/library.js';
import { pureFunction } from './runtime/math.js';
import { ONCE_VARIABLES } from './runtime/synchronisation.js';
import { atomicNative, Atomics } from './threads/atomics.js';
import { Detector, type RaceListener } from './threads/detector.js';
import { Guesses, WrongGuess } from './threads/guesses.js';
import { Locks } from './threads/locks.js';
import { Search } from './threads/search.js';
import { Shadow } from './threads/shadow.js';
import { World } from './threads/world.js';

export interface Setting {
  program: Program;
  main: IrFunction;
  args: string[];
  budgets: Budgets;
  regions: Regions;
  isUserFile(file: string): boolean;
  tracks(region: Region): boolean;
  /** Lines of which it matters whether they ran. */
  watchedLines?: Position[];
  /** The user's assertions that are to be checked. */
  claims?: readonly Claim[];
  /** Called after each race. */
  raced(): void;
  /** These two are for tests of the explorer itself. */
  print?(text: string): void;
  everyOrder?: boolean;
}

/** Accesses outside their object after which a run is given up. */
const MOST_FAULTS = 1000;
/** A search that can no longer clear any region goes on only this far, for the faults that it may still find. */
const STATES_IN_DOUBT = 10_000;
const NO_SYMBOL = -1;

export class Session {
  readonly machine: Machine;
  readonly names: Names;
  readonly findings: Findings;
  /** Why the search says nothing about what it did not find, if that is so. */
  doubt: string | undefined = undefined;
  /** Whether faults other than races are reported. */
  reportsFaults = true;
  states = 0;
  runs = 0;
  deadlocks = 0;
  readonly coveredLines = new Set<string>();
  private readonly watchedLines: Set<string>;
  private readonly setting: Setting;
  private readonly access: Access;
  private readonly shadow: Shadow;
  private readonly assertions: AssertionChecker;
  private readonly guesses = new Guesses();
  private readonly reportedFaults = new Set<number>();
  private omp!: OpenMp;
  private device: Device | undefined;
  private faults = 0;
  private stateLimit: number;

  constructor(setting: Setting) {
    const { program, budgets } = setting;
    this.setting = setting;
    this.stateLimit = budgets.states;
    this.watchedLines = new Set(setting.watchedLines?.map(lineKey));
    this.machine = new Machine(program, budgets.memory, budgets.steps, compile);
    this.access = new Access(this.machine);
    this.shadow = new Shadow(this.machine.memory.size, this.machine.trail);
    this.names = new Names(this.machine, setting.isUserFile, () =>
      this.omp.world.strands.map((strand) => (strand === this.omp.strand ? this.machine.stackTop : strand.stackTop)),
    );
    this.findings = new Findings(this.machine, this.names);
    this.assertions = new AssertionChecker(
      setting.claims ?? [],
      this.machine,
      this.names,
      () => this.omp.strand,
      (claim, evidence, place) =>
        this.findings.falseAssertion(claim, evidence, place, setting.regions.find(claim.region)),
    );
    this.machine.host = this.createHost();
  }

  get usedPlannedSize(): boolean {
    return this.omp.usedPlannedSize;
  }

  /** Gives whether the search finished without going back more than `backtracks` times. */
  search(plan: Plan, races: RaceListener, backtracks: number): boolean {
    for (;;) {
      try {
        return this.start(plan, races).run(backtracks);
      } catch (error) {
        if (!(error instanceof WrongGuess)) throw error;
      }
    }
  }

  noteStop({ kind, message }: Stop): void {
    const { file, line } = this.names.locate(this.machine.place);
    const where = kind === 'budget' || line === 0 ? '' : ` (${file.slice(file.lastIndexOf('/') + 1)}:${line})`;
    this.doubt ??= message + where;
  }

  private start(plan: Plan, races: RaceListener): Search {
    const { machine, setting, findings, guesses } = this;
    machine.reset();
    this.shadow.reset();
    guesses.newSearch();
    const world = new World(machine, new Detector(machine, this.shadow, races));
    world.observerFor = (strand) => (strand as OpenMpStrand).lanes;
    const listener: OpenMpListener = {
      tracks: setting.tracks,
      nameOf: (pointer) => this.names.lock(pointer),
      mismatch: (...args) =>
        this.fail('threads met different worksharing constructs', () => findings.mismatch(...args)),
      laneRace: (race) => {
        findings.laneRace(race);
        setting.raced();
      },
    };
    const parts = { world, locks: new Locks(world, guesses), atomics: new Atomics(world, guesses) };
    this.omp = new OpenMp({ ...parts, plan, regions: setting.regions, listener });
    if (usesDevice(setting.program)) this.attachDevice();
    startProgram(this.omp, () => this.firstFrames());
    return new Search(
      world,
      {
        stuck: (strands) =>
          this.fail('a run ended in a deadlock', () => {
            this.deadlocks++;
            findings.deadlock(strands as OpenMpStrand[], parts.locks.holdingSteps());
          }),
        ended: () => {
          this.assertions.passChoice();
          this.runs++;
          this.faults = 0;
        },
        stopped: (stop) => this.noteStop(stop),
        counted: () => {
          this.assertions.passChoice();
          if (this.doubt !== undefined && this.reportsFaults)
            this.stateLimit = Math.min(this.stateLimit, this.states + STATES_IN_DOUBT);
          if (++this.states > this.stateLimit) throw new Stop('budget', 'the state budget is spent');
        },
      },
      !setting.everyOrder,
    );
  }

  private attachDevice(): void {
    const { machine, findings, omp } = this;
    const device = (this.device = new Device(omp, (fault) => {
      if (this.reportsFaults && !this.reportedFaults.has(fault.place))
        findings.mapFault(fault, omp.strand, omp.world.detector.history);
      if (this.reportsFaults) this.reportedFaults.add(fault.place);
    }));
    machine.memory.redirect = (pointer, address, size, write, site, context) =>
      device.redirect(pointer, address, size, write, () => machine.places.at(site, context));
  }

  private fail(doubt: string, report: () => void): void {
    this.doubt ??= doubt;
    if (this.reportsFaults) report();
  }

  private commandLine(): string[] {
    return ['program', ...this.setting.args].map((arg) => Buffer.from(arg).toString('latin1'));
  }

  private firstFrames(): Frame {
    const { machine, access, setting } = this;
    this.device?.declare(setting.program);
    const args = this.commandLine();
    const vector = machine.allocate(8 * (args.length + 1), Kind.heap);
    args.forEach((arg, index) => access.setPointer(vector + 8 * index, access.newString(arg)));
    const frameOf = (caller: Frame | undefined, source: IrFunction): Frame => ({
      callable: machine.callable(source),
      values: [args.length, vector, vector + 8 * args.length],
      args: { context: 0 },
      caller,
      depth: 0,
    });
    return setting.program.constructors.reduceRight(frameOf, frameOf(undefined, setting.main));
  }

  private createHost(): Host {
    const { access, setting, findings } = this;
    const omp = (): OpenMp => this.omp;
    const library = new Library(
      {
        access,
        threads: omp,
        args: this.commandLine(),
        threadBlock: (key, size) => this.threadBlock(key, size),
        print: setting.print ?? (() => undefined),
        nameOf: (pointer) => this.names.lock(pointer),
        assertionFailed: (condition) =>
          this.fail('an assertion failed', () =>
            findings.assertion(condition, omp().strand, omp().world.detector.history),
          ),
      },
      openMpNatives(omp, access, () => this.device),
    );
    return {
      native: (name, hasBody) => library.function(name, hasBody),
      external: (name) => library.variable(name),
      pure: pureFunction,
      atomic: (instruction, resultUsed) => atomicNative(instruction, resultUsed, () => omp().atomics),
      probes: (owner) => this.probesOf(owner),
      uncheckedStores: indexWriteBacks,
      blockProbe: (source, block) => this.blockProbe(source, block),
      accessProbe: (source, instruction) => this.assertions.probeFor(source, instruction),
      keepsNothing: (name) => keepsNothing(name) || name.startsWith('llvm.memset'),
      threadLocal: (variable) => this.threadLocal(variable),
      preempt: () => omp().world.giveWay(),
      poll: (result) => omp().world.poll(result),
      outOfBounds: (fault) => this.outOfBounds(fault),
      allocated: (base) => {
        for (let lanes = omp().strand?.lanes; lanes; lanes = lanes.outer) lanes.privates.add(base);
      },
      released: (base, size) => {
        this.shadow.clear(base, size);
        this.device?.released(base);
      },
      land: (catches) => library.exceptions.land(catches),
      rethrow: (exception) => library.exceptions.throw(exception),
    };
  }

  private probesOf(owner: PreparedFunction): Map<NaturalLoop, LoopProbe[]> {
    const omp = (): OpenMp => this.omp;
    const probes = new Map<NaturalLoop, LoopProbe[]>();
    for (const [loop, probe] of [...iterationProbes(omp, owner), ...laneProbes(omp, this.setting.regions, owner)]) {
      probes.set(loop, [...(probes.get(loop) ?? []), probe]);
    }
    return probes;
  }

  private blockProbe(source: IrFunction, block: number): (() => void) | undefined {
    const covers = this.coverageProbe(source, block);
    if (this.device === undefined || !endsKernel(source, block)) return covers;
    return () => {
      this.device?.finish();
      covers?.();
    };
  }

  private coverageProbe(source: IrFunction, block: number): (() => void) | undefined {
    const { watchedLines } = this;
    if (watchedLines.size === 0) return undefined;
    const lines = new Set<string>();
    // The body as it was read, since preparing it removes the accesses to variables that it promotes.
    for (const { debug } of source.body().blocks[block].instructions) {
      for (let at = source.module.location(debug); at; at = at.inlinedAt) {
        if (watchedLines.has(lineKey(at))) lines.add(lineKey(at));
      }
    }
    if (lines.size === 0) return undefined;
    return () => {
      if (lines.size === 0 || !(this.omp.strand.tracked || this.omp.strand.lanes)) return;
      for (const line of lines) this.coveredLines.add(line);
      lines.clear();
    };
  }

  private threadBlock(key: string, size: number): number {
    return this.omp.threadPrivate(key, size, NO_SYMBOL, () => undefined);
  }

  private threadLocal(variable: IrGlobal): number {
    const { globals, heap } = this.machine;
    const original = globals.pointer(variable);
    if (!variable.defined)
      return ONCE_VARIABLES.includes(variable.name) ? this.threadBlock(variable.name, 8) : original;
    return this.omp.threadPrivate(variable, variable.type.size, heap.originOf(baseOf(original)), (address) => {
      globals.initialise(address, variable.initializer);
    });
  }

  private outOfBounds(fault: Fault): void {
    const report = (): void => this.findings.outOfBounds(fault, this.omp.strand, this.omp.world.detector.history);
    const { reportedFaults } = this;
    const isNew = !reportedFaults.has(fault.place);
    if (this.reportsFaults) reportedFaults.add(fault.place);
    // An access that stays inside its object does what it would in a real run.
    if (fault.row) return isNew && this.reportsFaults ? report() : undefined;
    this.fail('the program accesses memory out of bounds', () => isNew && report());
    if (++this.faults > MOST_FAULTS) crash('accesses memory out of bounds');
  }
}
