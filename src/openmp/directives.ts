// What a directive says and the compiler's code does not.
import type { Instruction } from '../ir/syntax.js';
import type { Position } from '../model/results.js';
import type { Point } from '../symbolic/frame.js';
import { runtimeCallOf } from './abi.js';
import type { Builder } from './builder.js';
import type { Directive } from './source-provider.js';

/** The index of the first directive that starts below the line. */
function indexBelow(all: readonly Directive[], line: number): number {
  let low = 0;
  for (let high = all.length; low < high;) {
    const middle = (low + high) >> 1;
    if (all[middle].line <= line) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Those that start on the line. There are several where a macro writes them. */
export function directivesAt({ source }: Builder, at: Point, { file, line }: Position): Directive[] {
  const all = source.directivesIn(at, file);
  return all.slice(indexBelow(all, line - 1), indexBelow(all, line));
}

/** The last one that starts on the line or above it. */
export function directiveAbove({ source }: Builder, at: Point, { file, line }: Position): Directive | undefined {
  const all = source.directivesIn(at, file);
  return all[indexBelow(all, line) - 1];
}

/** Of the directives that one macro writes, the one that a call stands for. Their calls come in the same order. */
export function directiveFor(
  { frame }: Point,
  call: Instruction,
  written: readonly Directive[],
): Directive | undefined {
  if (written.length <= 1) return written.at(0);
  const lineOf = ({ debug }: Instruction): number | undefined => frame.source.module.location(debug)?.line;
  const operation = runtimeCallOf(call)?.operation,
    alike = frame.prepared.blocks
      .flatMap(({ instructions }) => instructions)
      .filter((one) => lineOf(one) === lineOf(call) && runtimeCallOf(one)?.operation === operation);
  return written[Math.max(0, alike.indexOf(call)) % written.length];
}

/** Whether a directive on the line has the word in its name or as a clause. */
export function says(builder: Builder, at: Point, word: string, position = builder.site(at).position()): boolean {
  return directivesAt(builder, at, position).some(({ words }) => words.has(word));
}

/** With an argument, the compiler's code decides. */
export function hasNowait({ words }: Directive): boolean {
  return words.get('nowait') === '';
}

/** The variables in a clause such as `reduction(+: a, b)`. */
export function namesIn(directive: Directive | undefined, clause: string): string[] {
  return directive?.words.get(clause)?.match(/(?<=^|[:,])\w+(?=,|$)/g) ?? [];
}

/** A product of numbers, as macros leave it. A named constant has no value here. */
export function numberIn(argument: string): number | undefined {
  const factors = argument.replace(/[()]/g, '').split('*');
  return factors.every((factor) => /^[1-9]\d*[ul]*$/i.test(factor))
    ? factors.reduce((product, factor) => product * parseInt(factor), 1)
    : undefined;
}
