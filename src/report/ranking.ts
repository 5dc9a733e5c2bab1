// The order in which a user should read: definite findings, then possible ones by how likely they are real, and last
// whatever only happens while the program ends. It depends on nothing but what the JSON report holds.

import { groupBy } from '../model/group-by.js';
import { positionKey } from '../model/merge.js';
import type { DoubtKind } from '../model/results.js';
import { groupByCause } from './causes.js';
import { compareByPlace } from './order.js';
import type { GroupedFinding, Occurrence, Report, ReportFinding, SuppressedFinding, Suppression } from './report.js';

/** How much is left to go wrong before the race is real. Where two instances are seen to meet, little is. */
const WEIGHTS: Record<DoubtKind, number> = { unguarded: 80, order: 60, index: 40, size: 30, callers: 20, overlap: 10 };
/** For a finding that names no kind of doubt, such as a deadlock. */
const USUAL_WEIGHT = 50;
const SIGNS = { halfGuarded: 30, cure: 25, help: 4, inRegionText: 2 };

function weightOf({ doubt, likelihood, cure, help, locations }: Occurrence): number {
  if (doubt === undefined) return USUAL_WEIGHT + (likelihood ?? 0);
  return (
    WEIGHTS[doubt.kind] +
    (doubt.isHalfGuarded ? SIGNS.halfGuarded : 0) +
    (cure ? SIGNS.cure : help ? SIGNS.help : 0) +
    (locations[0]?.stack.length === 0 ? SIGNS.inRegionText : 0)
  );
}

const tierOf = ({ certainty, endsProgram }: Occurrence): number =>
  (endsProgram ? 2 : 0) + (certainty === 'definite' ? 0 : 1);

function compareUrgency(a: Occurrence, b: Occurrence): number {
  const odds = (one: Occurrence): number => (one.certainty === 'definite' ? (one.likelihood ?? -1) : weightOf(one));
  return tierOf(a) - tierOf(b) || odds(b) - odds(a);
}

/** What is offered for a finding must settle all of it, so the assertions of its occurrences are offered together. */
function withJointAssertion(finding: GroupedFinding): GroupedFinding {
  const { condition, assertion, related = [] } = finding,
    asked = [finding, ...related].map((one) => [one.assertion, one.condition] as const),
    conditions = new Map(asked);
  if (conditions.size === 1 || conditions.has(undefined)) return finding;
  const [assertions, words] = [[...conditions.keys()].join(', '), [...conditions.values()].join(' and ')];
  return { ...finding, condition: words, assertion: assertions, own: { condition, assertion } };
}

/** A definite occurrence leads even if it only ends the program, since the finding's certainty is its leader's. */
function findingOf(group: Occurrence[]): GroupedFinding {
  const isPossible = ({ certainty }: Occurrence): number => Number(certainty === 'possible');
  const members = group.toSorted(
      (a, b) => isPossible(a) - isPossible(b) || compareUrgency(a, b) || compareByPlace(a, b),
    ),
    [first, ...related] = members;
  const regions = [...groupBy(members, ({ region }) => positionKey(region)).values()].map(([{ region }]) => region);
  return withJointAssertion({ ...first, regions, ...(related.length > 0 && { related }) });
}

/** A doubt that many regions share is more likely an idiom of the program than a slip. */
function findingsOf(occurrences: Occurrence[]): GroupedFinding[] {
  const spread = ({ certainty, regions }: GroupedFinding): number => (certainty === 'possible' ? regions.length : 0);
  return groupByCause(occurrences.toSorted(compareByPlace))
    .map(findingOf)
    .sort((a, b) => compareUrgency(a, b) || spread(a) - spread(b) || compareByPlace(a, b));
}

export interface Judged {
  occurrence: Occurrence;
  suppression: Suppression | undefined;
}

/** Suppressions are decided first, so that an accepted occurrence never hides a new one of the same cause. */
export function rankFindings(all: Judged[]): Pick<Report, 'findings' | 'suppressed'> {
  const findings: ReportFinding[] = [],
    suppressed: SuppressedFinding[] = [];
  for (const alike of groupBy(all, ({ suppression }) => JSON.stringify([suppression])).values()) {
    const [{ suppression }] = alike;
    for (const finding of findingsOf(alike.map(({ occurrence }) => occurrence))) {
      if (suppression) suppressed.push({ ...finding, suppression });
      else findings.push({ rank: findings.length + 1, ...finding });
    }
  }
  return { findings, suppressed: suppressed.length > 0 ? suppressed.sort(compareByPlace) : undefined };
}

/** The occurrences that the findings are made of, each as a finding of its own. */
export function occurrencesOf(
  findings: readonly (GroupedFinding & Partial<ReportFinding & SuppressedFinding>)[],
): Occurrence[] {
  return findings.flatMap(({ rank: _rank, regions: _regions, suppression: _by, related = [], own, ...first }) => [
    { ...first, ...own },
    ...related,
  ]);
}

export function mapOccurrences(finding: ReportFinding, change: (one: Occurrence) => Occurrence): ReportFinding {
  const [first, ...related] = occurrencesOf([finding]).map(change);
  const { rank, regions } = finding;
  return { rank, ...withJointAssertion({ ...first, regions, ...(related.length > 0 && { related }) }) };
}

export function judgedIn({ findings, suppressed = [] }: Report): Judged[] {
  return [...findings, ...suppressed].flatMap((finding) => {
    const suppression = 'suppression' in finding ? finding.suppression : undefined;
    return occurrencesOf([finding]).map((occurrence) => ({ occurrence, suppression }));
  });
}
