// What a directive says and the compiler's code does not.
import type { Position } from '../model/results.js';
import type { Point } from '../symbolic/frame.js';
import type { Builder } from './builder.js';
import type { Directive } from './source-provider.js';

/** Those that start on the line. There are several where a macro writes them. */
export function directivesAt({ source }: Builder, at: Point, { file, line }: Position): Directive[] {
  const all = source.directivesIn(at, file);
  let low = 0;
  for (let high = all.length; low < high;) {
    const middle = (low + high) >> 1;
    if (all[middle].line < line) low = middle + 1;
    else high = middle;
  }
  let end = low;
  while (all[end]?.line === line) end++;
  return all.slice(low, end);
}

/** Whether a directive on the line has the word in its name or as a clause. */
export function says(builder: Builder, at: Point, word: string, position = builder.site(at).position()): boolean {
  return directivesAt(builder, at, position).some(({ words }) => words.has(word));
}

/** With an argument, the compiler's code decides. */
export function hasNowait({ words }: Directive): boolean {
  return words.get('nowait') === '';
}

/** A product of numbers, as macros leave it. A named constant has no value here. */
export function numberIn(argument: string): number | undefined {
  const factors = argument.replace(/[()]/g, '').split('*');
  return factors.every((factor) => /^[1-9]\d*[ul]*$/i.test(factor))
    ? factors.reduce((product, factor) => product * parseInt(factor), 1)
    : undefined;
}
