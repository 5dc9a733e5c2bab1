// Facts that are only chosen at the first question about pointers, since choosing them means solving the program.
import type { PointerFacts } from './pointer-facts.js';

/** `cheap` answers the questions that need no solution. */
export function postponedFacts(cheap: PointerFacts, choose: () => PointerFacts): PointerFacts {
  let chosen: PointerFacts | undefined;
  const facts = (): PointerFacts => (chosen ??= choose());
  return {
    startingAt: (entry) => cheap.startingAt(entry),
    neverWritten: (global) => cheap.neverWritten(global),
    ofLocal: (...question) => facts().ofLocal(...question),
    ofParameter: (...question) => facts().ofParameter(...question),
    ofGlobal: (...question) => facts().ofGlobal(...question),
    ofAllocation: (...question) => facts().ofAllocation(...question),
    load: (...question) => facts().load(...question),
    overlap: (...question) => facts().overlap(...question),
    ownsTargets: (...question) => facts().ownsTargets(...question),
    functions: (...question) => facts().functions(...question),
    mayWrite: (...question) => facts().mayWrite(...question),
    isCoarse: (...question) => facts().isCoarse(...question),
    statistics: () => cheap.statistics(),
    atStart: (...question) => facts().atStart(...question),
  };
}
