// Which of the user's assertions cover a construct.
import type { DataFact } from '../facts/fact.js';
import { accessPath } from '../facts/path.js';
import { parseRelation } from '../facts/relation.js';
import { stepsIn } from '../model/model.js';
import type { Assertion } from '../model/options.js';
import type { Position } from '../model/results.js';
import type { Container } from '../model/steps.js';

/** The lines of a construct. */
export interface Extent {
  first: number;
  last(): number;
}

function factOf({ kind, operands }: Assertion): DataFact {
  if (kind === 'relation') return parseRelation(operands[0]);
  const of = accessPath(operands[0]);
  if (kind === 'unaliased') return { kind, of };
  if (kind === 'distinct-within') return { kind, of, within: accessPath(operands[1]) };
  if (kind === 'disjoint') return { kind, paths: operands.map(accessPath) };
  if (kind === 'at-most') return { kind: 'bounded', of, limit: Number(operands[1]) };
  return { kind: kind === 'distinct' ? 'injective' : 'monotone', of };
}

/** A comment covers the region that it stands in, with the functions that the region calls, or the next one below. */
export function assertionsFor(
  assertions: readonly Assertion[],
  position: Position,
  region: Container,
  extentsIn: (file: string) => Extent[],
): DataFact[] {
  let extents: Map<string, { file: string; first: number; last: number }> | undefined;
  const isInside = (file: string, line: number): boolean => {
    if (extents === undefined) {
      extents = new Map();
      for (const { site } of stepsIn(region)) {
        const at = site.position(),
          key = `${at.file} ${site.functionName()}`,
          known = extents.get(key);
        extents.set(key, {
          file: at.file,
          first: Math.min(known?.first ?? at.line, at.line),
          last: Math.max(known?.last ?? 0, at.line),
        });
      }
    }
    return [...extents.values()].some(
      (extent) => extent.file === file && extent.first - 1 <= line && line <= extent.last,
    );
  };
  const covering = assertions.filter(({ file, line }) => {
    if (file === undefined || line === undefined) return file === undefined || file === position.file;
    const comesNext = (): boolean =>
      extentsIn(file).every(({ first, last }) => {
        const end = line <= first ? first : last();
        return end < line || position.line <= end;
      });
    return (file === position.file && line <= position.line && comesNext()) || isInside(file, line);
  });
  return covering.map(factOf);
}
