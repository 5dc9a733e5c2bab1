// The directives of a file, with the places that findings and edits need.
import type { IrFunction } from '../ir/syntax.js';
import type { Position } from '../model/results.js';
import type { Directive } from '../openmp/source-provider.js';
import { directivesIn } from '../source/directives.js';
import { linesOf } from '../source/text.js';

export type Placed = Directive & Position;

const NAMES = `target teams distribute parallel for do simd loop sections single task taskloop masked master workshare
  scope enter exit data update`.split(/\s+/);

const placed = new WeakMap<readonly Directive[], Placed[]>();

export function directivesOf({ module }: IrFunction, file: string): Placed[] {
  const written = directivesIn(module, file);
  let known = placed.get(written);
  if (known === undefined) {
    const columnOf = (line: number): number =>
      Math.max(
        0,
        linesOf(module, file)
          .at(line - 1)
          ?.search(/\S/) ?? 0,
      ) + 1;
    placed.set(written, (known = written.map((one) => ({ ...one, file, column: columnOf(one.line) }))));
  }
  return known;
}

/** The last one that starts on the line or above it, and does not end a construct. */
export function directiveAt(owner: IrFunction, { file, line }: Omit<Position, 'column'>): Placed | undefined {
  return directivesOf(owner, file).findLast((one) => one.line <= line && one.name !== 'end');
}

export function positionOf({ file, line, column }: Placed): Position {
  return { file, line, column };
}

export function constructOf({ words }: Placed): string {
  return [...words.keys()].filter((word) => NAMES.includes(word)).join(' ');
}

/** Whether the line is a part of a directive, so that what stands there is the compiler's own work. */
export function isDirectiveLine({ module }: IrFunction, file: string, line: number): boolean {
  const lines = linesOf(module, file);
  let first = line - 1;
  while (/\\\r?$/.test(lines[first - 1] ?? '')) first--;
  return (
    /^\s*#\s*pragma|^(\s*!|[c*])\$omp/i.test(lines[first] ?? '') ||
    directivesIn(module, file).some((directive) => directive.line === line)
  );
}
