// Which of the user's assertions cover a construct.
import type { DataFact } from '../facts/fact.js';
import { accessPath } from '../facts/path.js';
import { stepsIn } from '../model/model.js';
import type { Assertion } from '../model/options.js';
import type { Container } from '../model/steps.js';
import type { Construct } from '../openmp/find-constructs.js';

function factOf({ kind, operands }: Assertion): DataFact {
  const of = accessPath(operands[0]);
  if (kind === 'disjoint') return { kind, paths: operands.map(accessPath) };
  if (kind === 'at-most') return { kind: 'bounded', of, limit: Number(operands[1]) };
  return { kind: kind === 'distinct' ? 'injective' : 'monotone', of };
}

/** A comment covers the region that it stands in, with the functions that the region calls, or the next one below. */
export function assertionsFor(
  assertions: readonly Assertion[],
  { position }: Construct,
  region: Container,
  constructs: readonly Construct[],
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
    const between = constructs.some(
      (other) => other.position.file === file && line <= other.position.line && other.position.line < position.line,
    );
    const inAnEarlierOne = (): boolean => {
      const earlier = constructs.filter((other) => other.position.file === file && other.position.line < line);
      return earlier.some((other) => line <= other.lastLine() && other.lastLine() < position.line);
    };
    return (file === position.file && line <= position.line && !between && !inAnEarlierOne()) || isInside(file, line);
  });
  return covering.map(factOf);
}
