// Workers are processes, so that one that runs out of memory or crashes costs only the work in its hands. They are
// reused, since a warm one is several times faster than a new one.

import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { fileURLToPath } from 'node:url';
import type { Position } from '../../model/results.js';
import { hasCappedAddressSpace } from './memory.js';
import type { Reply, Service } from './protocol.js';

const idle = new Set<Worker>();

/** A worker has ended with a request unanswered. */
export class WorkerLost extends Error {
  constructor(
    readonly why: 'memory' | 'time' | 'crash',
    message: string,
  ) {
    super(message);
  }
}

/** A host program's options, such as its loaders, are not meant for us. Its cap on memory is. */
function nodeOptions(): string[] {
  const given = [...(process.env.NODE_OPTIONS ?? '').split(/\s+/), ...process.execArgv];
  // WebAssembly reserves 10 GB of addresses unless it checks its bounds itself.
  const unguarded = ['--disable-wasm-trap-handler'].filter((flag) => process.allowedNodeEnvironmentFlags.has(flag));
  return [
    ...given.filter((option) => /^--(enable-source-maps|cpu-prof|max[-_]old[-_]space[-_]size=)/.test(option)),
    ...(hasCappedAddressSpace() ? unguarded : []),
  ];
}

/** V8 says so, or the kernel's killer leaves its signal. */
function lossOf(output: string, signal: string | null, code: number | null): WorkerLost {
  if (
    signal === 'SIGKILL' ||
    /out of memory|ERR_WORKER_OUT_OF_MEMORY|bad_alloc|\bOOM\b|allocation failed/i.test(output)
  ) {
    return new WorkerLost('memory', 'the analysis ran out of memory');
  }
  const cause = /^\w*Error\b.*/m.exec(output)?.[0] ?? signal ?? `exit code ${code}`;
  return new WorkerLost('crash', `the analysis crashed (${cause})`);
}

export class Worker {
  peakKilobytes = 0;
  onRegion: ((at: Position) => void) | undefined;
  private readonly child: ChildProcess;
  private lost: WorkerLost | undefined;
  private pending: { resolve(value: unknown): void; reject(error: WorkerLost): void } | undefined;

  constructor() {
    const [host, worker] = ['./host.js', './worker.js'].map((name) => fileURLToPath(new URL(name, import.meta.url)));
    const child = (this.child = spawn(process.execPath, [...nodeOptions(), host, worker], {
      // Each of glibc's arenas reserves 64 MB of addresses, and one thread does all the work.
      env: { MALLOC_ARENA_MAX: '2', ...process.env, NODE_OPTIONS: '' },
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      serialization: 'advanced',
    }));
    let output = '';
    child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      output = (output + text).slice(-20_000);
      if (process.env.OMPCHECK_DEBUG) process.stderr.write(text);
    });
    child.on('message', (reply: Reply) => {
      if ('inHand' in reply) return this.onRegion?.(reply.inHand);
      this.peakKilobytes = reply.peakKilobytes;
      this.pending?.resolve(reply.value);
    });
    child.on('error', ({ message }) =>
      this.lose(new WorkerLost('crash', `the analysis cannot be started: ${message}`)),
    );
    child.on('close', (code, signal) => this.lose(lossOf(output, signal, code)));
  }

  private lose(loss: WorkerLost): void {
    idle.delete(this);
    this.pending?.reject((this.lost ??= loss));
    this.lost ??= loss;
  }

  /** Rejects with `WorkerLost`, after which the worker is of no use. Past `milliseconds`, it is ended. */
  call<Name extends keyof Service>(
    call: Name,
    args: Parameters<Service[Name]>,
    milliseconds = Infinity,
  ): Promise<ReturnType<Service[Name]>> {
    if (this.lost) return Promise.reject(this.lost);
    const end = (): void => {
      this.lost = new WorkerLost('time', 'the time limit was reached');
      this.child.kill('SIGKILL');
    };
    const timer = milliseconds < 2 ** 31 ? setTimeout(end, milliseconds) : undefined;
    return new Promise<unknown>((resolve, reject) => {
      this.pending = { resolve: (value) => this.lost ?? resolve(value), reject };
      // A failure to send means that the process has ended, which `close` tells.
      this.child.send({ call, args }, () => {});
    }).finally(() => clearTimeout(timer)) as Promise<ReturnType<Service[Name]>>;
  }

  /** Whether this process waits for the worker. */
  hold(isHeld: boolean): void {
    const { child } = this;
    for (const handle of [child, child.channel, child.stderr as Socket | null]) handle?.[isHeld ? 'ref' : 'unref']();
  }

  release(): void {
    if (this.lost) return;
    this.onRegion = undefined;
    this.hold(false);
    idle.add(this);
  }

  retire(): void {
    this.hold(true);
    // A profile is only written by a process that ends of its own accord.
    if (process.execArgv.includes('--cpu-prof')) this.child.disconnect();
    else this.child.kill('SIGKILL');
  }
}

// Waiting for the workers makes their CPU time count as this process's, as `time` and CI's accounts show it.
process.on('beforeExit', () => {
  for (const worker of idle) worker.retire();
  idle.clear();
});

export function leaseWorker(): Worker {
  const [worker = new Worker()] = idle;
  idle.delete(worker);
  worker.hold(true);
  return worker;
}

/** Has a worker load while the compilers run. */
export function warmUp(): void {
  leaseWorker().release();
}
