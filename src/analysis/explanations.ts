// Completes a region's explanation with what only the whole query knows.
import type { Checked } from '../checks/region.js';
import { spellAssumption, spellNeeds } from '../facts/wording.js';
import type { Construct } from '../openmp/find-constructs.js';

/** Whatever the callers leave open about a variable, they are not said to have settled any of it. */
function settledIn(final: Checked, local: Checked): string[] {
  const isOpen = (variable: string): boolean => final.findings.some((finding) => finding.variable === variable),
    stillAssumed = new Set(final.assumptions.map(({ fact }) => fact.kind));
  return [
    ...local.findings
      .filter(({ variable }) => !isOpen(variable))
      .map(
        ({ needs, condition, variable }) =>
          condition ?? (needs ? spellNeeds(needs).condition : `no two accesses to '${variable}' meet`),
      ),
    ...local.assumptions.filter(({ fact, asserted }) => !asserted && !stillAssumed.has(fact.kind)).map(spellAssumption),
    ...(local.reason === undefined ? [] : ['all that the region calls is known']),
  ];
}

/** `local` is the result from the region's own function, and `final` that after asking its callers. */
export function withSettled(construct: Construct, local: Checked | undefined, final: Checked): Checked {
  const { explanation = { calls: [], objects: [], settled: [] } } = final,
    isComplete = explanation.calls.length > 0 && final.reason === undefined,
    settled = isComplete && local !== undefined ? settledIn(final, local) : [];
  return { ...final, explanation: { ...explanation, settled: [...new Set(settled)], lastLine: construct.lastLine() } };
}
