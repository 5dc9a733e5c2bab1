// How the results for one construct from several contexts are judged and put together.
import type { Checked } from '../checks/region.js';
import { isAboutContents, isAboutOverlap, isCoarseOverlap, withoutRepeats, type Fact } from '../facts/fact.js';
import { joinExplanations } from '../model/explanation.js';
import { severity } from '../model/merge.js';
import type { Finding, Limit } from '../model/results.js';

export function unknown(reason: string, limit?: Limit): Checked {
  return { verdict: 'unknown', reason, limit, assumptions: [], findings: [] };
}

/** For a construct that is reached in several contexts. */
export function combine(left: Checked | undefined, right: Checked): Checked {
  if (left === undefined) return right;
  const worse = severity(right.verdict) > severity(left.verdict) ? right : left;
  return {
    ...worse,
    reason: worse.reason ?? left.reason ?? right.reason,
    help: [worse, left, right].find(({ reason }) => reason !== undefined)?.help,
    explanation: joinExplanations(left.explanation, right.explanation),
    unresolved: [...new Set([...(left.unresolved ?? []), ...(right.unresolved ?? [])])],
    findings: [...left.findings, ...right.findings],
    deadlocks: [...(left.deadlocks ?? []), ...(right.deadlocks ?? [])],
    assumptions: withoutRepeats([...left.assumptions, ...right.assumptions]),
    vouched: [...(left.vouched ?? []), ...(right.vouched ?? [])],
  };
}

export function assumes({ assumptions }: Checked, kind: Fact['kind']): boolean {
  return assumptions.some(({ fact, asserted }) => !asserted && fact.kind === kind);
}

export function isProved({ verdict, findings, deadlocks = [] }: Checked): boolean {
  return verdict === 'race-free' && findings.length + deadlocks.length === 0;
}

/** Whether it is free of races with no assumption that a caller could break. */
export function isSettled({ verdict, assumptions, findings }: Checked): boolean {
  return (
    verdict === 'race-free' &&
    findings.length === 0 &&
    assumptions.every(({ fact, asserted }) => asserted || (fact.kind !== 'disjoint' && fact.kind !== 'in-bounds'))
  );
}

/**
 * How likely the callers are to settle it. They know sizes, flags and where pointers come from. Only a small program
 * shows what an array holds, or a pointer that the points-to analysis has lost, and one such finding keeps it open.
 */
export function prospectOf({ verdict, findings, deadlocks = [] }: Checked): 'good' | 'fair' | 'poor' {
  if (deadlocks.length > 0 || verdict === 'unknown') return 'good';
  const needs = findings.flatMap(({ needs = [] }) => needs);
  if (needs.some(isAboutContents)) return 'poor';
  return findings.length === 0 || needs.some(isCoarseOverlap) ? 'fair' : 'good';
}

/** A result from further out knows more, but may have lost track of something on the way. */
function better(known: Checked, refined: Checked): Checked {
  if (refined.verdict === 'race-free') return refined;
  if (refined.verdict === 'unknown' && known.verdict !== 'unknown') return known;
  return known.verdict === 'race' || severity(refined.verdict) <= severity(known.verdict) ? refined : known;
}

/** Whether a context shows that pointers or subscripts may not be what they were assumed to be. */
function refutes({ findings }: Checked, known: Checked): boolean {
  if (known.verdict !== 'race-free') return false;
  return findings.some(
    ({ needs }) =>
      (assumes(known, 'disjoint') && !isAboutOverlap(needs)) ||
      (assumes(known, 'in-bounds') && needs?.some(({ kind }) => kind === 'in-bounds')),
  );
}

/** What all contexts rule out is dropped. A definite deadlock in one of them is one, whatever the others are like. */
function deadlocksOf(known: Checked, refined: Checked, complete: boolean): Finding[] {
  const { deadlocks = [] } = refined;
  if (complete && (refined.reason === undefined || refined.reason === known.reason)) return deadlocks;
  return [...(known.deadlocks ?? []), ...deadlocks.filter(({ certainty }) => complete || certainty === 'definite')];
}

/** Takes in a result from further out, which is `complete` if it covers every way that `known` does. */
export function refine(known: Checked, refined: Checked, complete: boolean): Checked {
  // A race in one context is a race, whatever the others are like.
  const races =
    refined.verdict === 'race' || refutes(refined, known) ? refined : complete ? better(known, refined) : known;
  return { ...(isSettled(known) ? known : races), deadlocks: deadlocksOf(known, refined, complete) };
}

/** With its definite races as possible ones, which the fact would rule out. */
export function doubted(checked: Checked, fact: Fact): Checked {
  const findings = checked.findings.map((finding): Finding =>
    finding.certainty === 'possible'
      ? finding
      : {
          ...finding,
          certainty: 'possible',
          message: `possible ${finding.message}`,
          needs: [fact],
          doubt: { kind: 'callers' },
        },
  );
  return { ...checked, findings, verdict: checked.verdict === 'race' ? 'possible-race' : checked.verdict };
}
