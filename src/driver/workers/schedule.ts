// Runs one job on several workers: the summaries of the units, then the queries, then exploration. Whatever ends a
// worker, or the time, costs only the regions in hand, which become `unknown`.

import { existsSync } from 'node:fs';
import { emptyResults, mergeResults, unknownRegions } from '../../model/merge.js';
import type { Position, Results } from '../../model/results.js';
import type { Slots } from '../slots.js';
import { leaseWorker, type Worker, WorkerLost } from './pool.js';
import type { Job, JobUnit, Plan, PlannedQuery, Task } from './protocol.js';
import { TaskQueue } from './task-queue.js';

export interface ScheduleSettings {
  workers: number;
  /** In seconds. */
  timeLimit?: number;
  onProgress?: (step: string) => void;
}

export interface Outcome {
  results: Results;
  /** Whether another run would give the same. */
  isRepeatable: boolean;
}

/** A query, or some lines of one. */
interface Piece extends Task {
  regions: PlannedQuery['regions'];
  /** It has been stopped once to let others run. */
  isLate?: boolean;
}

/** One worker, or its successor if it is lost. */
class Lane {
  peakKilobytes = 0;
  private worker: Worker | undefined;
  private opened: Promise<Plan> | undefined;

  constructor(
    private readonly job: Job,
    private readonly onRegion: (at: Position) => void,
  ) {}

  get hasWorker(): boolean {
    return this.worker !== undefined;
  }

  async use<Value>(work: (worker: Worker) => Promise<Value>): Promise<Value | WorkerLost> {
    const worker = (this.worker ??= leaseWorker());
    worker.onRegion = this.onRegion;
    try {
      return await work(worker);
    } catch (error) {
      if (!(error instanceof WorkerLost)) throw error;
      this.worker = this.opened = undefined;
      return error;
    } finally {
      this.peakKilobytes = Math.max(this.peakKilobytes, worker.peakKilobytes);
    }
  }

  open(consultsCache: boolean, milliseconds?: number): Promise<Plan | WorkerLost> {
    return this.use((worker) => (this.opened ??= worker.call('open', [this.job, consultsCache], milliseconds)));
  }

  async close(): Promise<Results['statistics']> {
    const statistics = this.worker && (await this.use((worker) => worker.call('close', [])));
    this.worker?.release();
    return statistics instanceof WorkerLost ? {} : (statistics ?? {});
  }
}

/** The constructs of one line have one verdict. */
function linesOf(piece: Piece): Piece[] {
  const lines = new Map<string, Piece & { only: number[] }>();
  piece.regions.forEach((region, at) => {
    const key = `${region.file}:${region.line || -region.column}`;
    const line = lines.get(key) ?? { program: piece.program, query: piece.query, only: [], regions: [] };
    line.only.push(piece.only?.[at] ?? at);
    line.regions.push(region);
    lines.set(key, line);
  });
  return [...lines.values()];
}

const NO_QUERY = -1;

/** A query about clauses has no regions, and counts as one. */
function weightOf({ regions }: Pick<Piece, 'regions'>): number {
  return Math.max(1, regions.length);
}

export class Schedule {
  private readonly deadline: number;
  private readonly toSummarise: JobUnit[];
  private readonly summaries: Promise<unknown>[] = [];
  private planning: Promise<TaskQueue<Piece>> | undefined;
  private plan: Plan = { results: emptyResults(), programs: [] };
  /** By program, query and first region, so that the order in which they end has no say in the report. */
  private readonly answers: Results[][][] = [];
  /** By program: how many regions are still to be done. */
  private readonly left: number[] = [];
  private readonly explored: Results[] = [];
  private readonly own = emptyResults();
  private regionCount = 0;
  private isRepeatable = true;

  constructor(
    private readonly job: Job,
    private readonly settings: ScheduleSettings,
  ) {
    this.deadline = performance.now() + 1000 * (settings.timeLimit ?? Infinity);
    this.toSummarise = job.units.filter(({ summary }) => summary !== undefined && !existsSync(summary));
  }

  private get timeLeft(): number {
    return this.deadline - performance.now();
  }

  async run(slots: Slots): Promise<Outcome> {
    const numbers = [...Array(this.settings.workers).keys()];
    const totals = await Promise.all(numbers.map((number) => slots.run(() => this.runLane(number))));
    const programs = this.plan.programs.map((_, program) => this.explored[program] ?? this.resultsOf(program));
    const results = mergeResults([
      this.plan.results,
      ...programs,
      this.own,
      ...totals.map((statistics) => ({ ...emptyResults(), statistics })),
    ]);
    const late = results.regions.filter(({ limit }) => limit === 'time').length;
    if (late > 0)
      results.warnings.push(`the time limit was reached with ${late} of ${results.regions.length} regions not done`);
    return { results, isRepeatable: this.isRepeatable };
  }

  private resultsOf(program: number): Results {
    return mergeResults(this.answers[program].flat());
  }

  private async runLane(number: number): Promise<Results['statistics']> {
    const lane = new Lane(this.job, (at) => this.showProgress(at));
    for (let unit; (unit = this.toSummarise.shift());) {
      const summary = this.summarise(lane, unit);
      this.summaries.push(summary);
      await summary;
    }
    await Promise.all(this.summaries);
    const planning = (this.planning ??= this.makePlan(lane));
    // A worker that has made summaries is sure to get queries too.
    if (lane.hasWorker) await lane.open(false);
    const queue = await planning;
    for (let piece; (piece = queue.take(number));) await this.runPiece(lane, piece, queue);
    return { ...(await lane.close()), 'workers peak memory MB': lane.peakKilobytes / 1024 };
  }

  /** The regions must be listed even when there is no time to check them. */
  private async summarise(lane: Lane, unit: JobUnit): Promise<void> {
    const { units } = this.job;
    this.settings.onProgress?.(
      `[${this.summaries.length + 1}/${this.summaries.length + 1 + this.toSummarise.length}] reading ${unit.file}`,
    );
    const summarise = (whole: boolean): Promise<unknown> =>
      lane.use((worker) => worker.call('summarise', [unit, whole]));
    const isWanted = this.timeLeft > 0 && !this.job.exploration?.alone;
    if (isWanted && !((await summarise(true)) instanceof WorkerLost)) return;
    unit.isPartlySummarised = true;
    const lost = await summarise(false);
    if (!(lost instanceof WorkerLost)) return;
    units.splice(units.indexOf(unit), 1);
    this.own.errors.push({ file: unit.file, message: `${lost.message} while reading it` });
  }

  private async makePlan(lane: Lane): Promise<TaskQueue<Piece>> {
    const [first] = this.job.units;
    const plan = first && (await lane.open(true));
    if (plan instanceof WorkerLost) this.own.errors.push({ file: first.file, message: plan.message });
    else this.plan = plan ?? this.plan;
    const pieces = this.plan.programs.flatMap(({ queries }, program): Piece[] => {
      this.answers[program] = queries.map(({ results }) => (results ? [results] : []));
      const open = queries.flatMap(({ regions, results }, query) => (results ? [] : { program, query, regions }));
      this.left[program] = open.reduce((sum, piece) => sum + weightOf(piece), 0);
      this.regionCount += queries.reduce((sum, query) => sum + weightOf(query), 0);
      // With no query to end, nothing else would start its exploration.
      return open.length === 0 && this.job.exploration ? [{ program, query: NO_QUERY, regions: [] }] : open;
    });
    return new TaskQueue(pieces, Math.max(1, Math.min(this.settings.workers, pieces.length)));
  }

  private showProgress({ file, line }: Position): void {
    const done = this.left.reduce((sum, count) => sum - count, this.regionCount);
    this.settings.onProgress?.(`[${done}/${this.regionCount} regions] ${file}:${line}`);
  }

  private async runOpened(lane: Lane, work: (worker: Worker) => Promise<Results>): Promise<Results | WorkerLost> {
    if (this.timeLeft <= 0) return new WorkerLost('time', 'the time limit was reached');
    const plan = await lane.open(false, this.timeLeft);
    return plan instanceof WorkerLost ? plan : lane.use(work);
  }

  private async runPiece(lane: Lane, piece: Piece, queue: TaskQueue<Piece>): Promise<void> {
    const { program, query, only, regions, isLate } = piece;
    if (query !== NO_QUERY) {
      if (regions.length > 0) this.showProgress(regions[0]);
      const lines = linesOf(piece);
      // While others wait, no piece gets more than half of the time that is left.
      const isShared = !isLate && (queue.size > 0 || lines.length > 1);
      const outcome = await this.runOpened(lane, (worker) => {
        return worker.call('answer', [{ program, query, only }], this.timeLeft / (isShared ? 2 : 1));
      });
      if (outcome instanceof WorkerLost) {
        this.isRepeatable = false;
        if (this.timeLeft > 0 && lines.length > 1) return queue.putBack(lines);
        if (this.timeLeft > 0 && isShared && outcome.why === 'time') return queue.putBack([{ ...piece, isLate: true }]);
      }
      this.answers[program][query][only?.[0] ?? 0] =
        outcome instanceof WorkerLost ? lostResults(piece, outcome) : outcome;
      this.left[program] -= weightOf(piece);
    }
    if (this.left[program] === 0 && this.job.exploration) await this.explore(lane, program);
  }

  private async explore(lane: Lane, program: number): Promise<void> {
    const { file } = this.plan.programs[program];
    const known = this.job.exploration?.alone ? undefined : this.resultsOf(program);
    this.settings.onProgress?.(`exploring ${file}`);
    const outcome = await this.runOpened(lane, (worker) => worker.call('explore', [program, known], this.timeLeft));
    if (!(outcome instanceof WorkerLost)) return void (this.explored[program] = outcome);
    this.isRepeatable = false;
    const message = `exploration stopped because ${outcome.message}`;
    if (known) this.own.warnings.push(`${message}; what the static check found is left as it was`);
    else this.own.errors.push({ file, message });
  }
}

function lostResults({ regions }: Piece, { why, message }: WorkerLost): Results {
  const limit = why === 'crash' ? undefined : why;
  if (regions.length === 0)
    return { ...emptyResults(), warnings: why === 'time' ? [] : [`some clauses are not checked: ${message}`] };
  const [{ file, line }] = regions;
  return {
    ...emptyResults(),
    regions: unknownRegions(regions, message, limit),
    warnings: why === 'time' ? [] : [`${file}:${line}: ${message}, so this region is unknown`],
  };
}
