// Makes one line of what a compiler said when it failed, and tells which flags it objected to.

import { closeSync, openSync, readSync } from 'node:fs';
import { basename } from 'node:path';
import { attempt, Refusal } from '../refusal.js';
import type { Compiler } from './find.js';
import type { Outcome } from './process.js';

const MAX_QUOTE = 400;
const COMPLAINT = /error: (unknown (argument|target CPU|FP unit)|unsupported (option|arg)|invalid (value|arch)).*/g;

/** A compiler's refusal of a unit, with all that it said. */
export class CompileFailure extends Refusal {
  constructor(message: string, readonly messages: string) {
    super(message);
  }
}

function errorLines(messages: string): string[] {
  const lines = messages.split('\n').filter((line) => /(^|: )(fatal |LLVM )?error: /i.test(line));
  // flang opens with a line that only says that there are errors.
  const specific = lines.filter((line) => !/^error: (Semantic errors in|Could not (parse|scan))/.test(line));
  return specific.length > 0 ? specific : lines;
}

export function firstError({ messages }: Outcome): string {
  return errorLines(messages)[0] ?? '';
}

function isUtf16(file: string): boolean {
  const head = Buffer.alloc(4, ' ');
  attempt(() => {
    const descriptor = openSync(file, 'r');
    readSync(descriptor, head);
    closeSync(descriptor);
  });
  return /^(fffe|feff|(00..){2}|(..00){2})/.test(head.toString('hex'));
}

function hintFor(error: string): string {
  return /file not found|was not found/.test(error) ? '; is an -I flag missing?' : '';
}

export function describeFailure(compiler: Compiler, file: string, outcome: Outcome): string {
  if (isUtf16(file)) return `it is UTF-16, which ${compiler.family} cannot read; save it as UTF-8`;
  const errors = errorLines(outcome.messages);
  const last = outcome.signal ? `it was killed by ${outcome.signal}` : outcome.messages.trim().split('\n').at(-1);
  const quote = (errors[0] ?? (last || 'it failed without a message')).trim().slice(0, MAX_QUOTE);
  const more = errors.length > 1 ? ` (and ${errors.length - 1} more)` : '';
  return `${basename(compiler.path)} cannot compile it: ${quote}${more}${hintFor(quote)}`;
}

/** Those of `flags` that the compiler does not know, as another compiler's build may have them. */
export function rejectedFlags({ messages }: Outcome, flags: string[]): string[] {
  const quoted = [...messages.matchAll(COMPLAINT)]
    .flatMap(([line]) => [...line.replace(/did you mean.*/, '').matchAll(/'([^']+)'/g)].map((match) => match[1]));
  return flags.filter((flag) => /^-[^DUI]/.test(flag) && quoted.some((word) => {
    if (word.endsWith('=')) return flag.startsWith(word);
    return flag === word || (flag.startsWith('-m') && flag.endsWith(`=${word}`));
  }));
}
