// Runs a compiler: without a shell, with a time limit, and so that nothing of it outlives ompcheck.

import { spawn } from 'node:child_process';
import { basename } from 'node:path';
import { onEarlyExit } from '../cleanup.js';
import { causeOf, Refusal } from '../refusal.js';

const MAX_MESSAGE_BYTES = 2 ** 20;

export interface Invocation {
  program: string;
  args: string[];
  directory: string;
  /** Takes the compiler's own temporary files and crash reports. */
  scratch: string;
  seconds: number;
}

export interface Outcome {
  succeeded: boolean;
  /** What it wrote to standard error. */
  messages: string;
  signal: string | null;
}

export function run({ program, args, directory, scratch, seconds }: Invocation): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    // A process group of its own lets one signal reach the front end that a compiler driver starts.
    const child = spawn(program, args, {
      cwd: directory,
      env: { ...process.env, PWD: directory, TMPDIR: scratch, LLVM_DISABLE_SYMBOLIZATION: '1' },
      stdio: ['ignore', 'ignore', 'pipe'],
      detached: true,
    });
    const stop = (): void => {
      try {
        if (child.pid !== undefined) process.kill(-child.pid, 'SIGKILL');
      } catch {
        // It has ended by itself.
      }
    };
    const withdraw = onEarlyExit(stop);
    const timer = setTimeout(() => {
      stop();
      reject(new Refusal(`${basename(program)} did not finish in ${seconds} s; --compile-timeout raises the limit`));
    }, Math.min(seconds * 1000, 2 ** 31 - 1));

    const chunks: Buffer[] = [];
    let bytes = 0;
    child.stderr?.on('data', (chunk: Buffer) => {
      if (bytes < MAX_MESSAGE_BYTES) chunks.push(chunk);
      bytes += chunk.length;
    });
    child.on('error', (error) => reject(new Refusal(`cannot run ${program}: ${causeOf(error)}`)));
    child.on('close', (code, signal) => {
      clearTimeout(timer);
      withdraw();
      resolve({ succeeded: code === 0, messages: Buffer.concat(chunks).toString(), signal });
    });
  });
}
