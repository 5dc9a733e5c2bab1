// The order in which workers take queries. Neighbours mostly read the same units, so each worker has a run of its own,
// and takes from the far end of the longest run when it has none left.

export class TaskQueue<Task> {
  private readonly runs: Task[][];
  /** What was put back comes after all else. */
  private readonly late: Task[] = [];

  constructor(tasks: Task[], workers: number) {
    const length = Math.ceil(tasks.length / workers);
    this.runs = Array.from({ length: workers }, (_, at) => tasks.slice(at * length, (at + 1) * length));
  }

  get size(): number {
    return this.runs.reduce((sum, { length }) => sum + length, this.late.length);
  }

  take(worker: number): Task | undefined {
    const longest = this.runs.reduce((best, run) => (run.length > best.length ? run : best));
    return this.runs[worker]?.shift() ?? longest.pop() ?? this.late.shift();
  }

  putBack(tasks: Task[]): void {
    this.late.push(...tasks);
  }
}
