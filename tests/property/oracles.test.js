// Compares the verdicts on random programs with brute force. OMPCHECK_SEED and OMPCHECK_CASES try others.
import fc from 'fast-check';
import t from 'tap';
import { analyseText } from '../support/labelled.js';
import { affineLoops, phasedRegions, programOf, taskTrees } from './generators.js';

const seed = Number(process.env.OMPCHECK_SEED ?? 1),
  numRuns = Number(process.env.OMPCHECK_CASES ?? 150);

/** With the share of cases that must get the exact verdict; the rest may be `possible-race`. */
const KINDS = [
  ['affine loops', affineLoops, 1],
  ['barriers and locks', phasedRegions, 1],
  ['task trees', taskTrees, 0.9],
];

for (const [name, generator, exactShare] of KINDS) {
  await t.test(name, async (t) => {
    const cases = fc.sample(generator, { seed, numRuns }),
      { source, starts } = programOf(cases);
    const { regions, findings } = await analyseText(source, { rules: ['data-race'] });
    const judged = cases.map(({ body, racy }, number) => ({
      racy,
      text: body.join('\n'),
      verdict: regions.find(({ line }) => line === starts[number]).verdict,
      // The oracle tries every schedule that the standard allows. A race that no runtime's schedule has is possible.
      needsOddSchedule: findings.some(
        ({ region, condition }) => region.line === starts[number] && /in the order of their numbers/.test(condition),
      ),
    }));
    const shortest = (list) => list.sort((one, other) => one.text.length - other.text.length).slice(0, 2);
    t.same(
      shortest(judged.filter(({ racy, verdict }) => racy && verdict === 'race-free')),
      [],
      'no racy case is race-free',
    );
    t.same(
      shortest(judged.filter(({ racy, verdict }) => !racy && verdict === 'race')),
      [],
      'no clean case is a definite race',
    );
    const inexact = judged.filter(({ racy, verdict, needsOddSchedule }) =>
      racy ? verdict !== 'race' && !needsOddSchedule : verdict !== 'race-free',
    );
    t.ok(inexact.length <= (1 - exactShare) * numRuns, `${inexact.length} of ${numRuns} are not exact`, {
      inexact: shortest(inexact),
    });
    const racy = judged.filter((one) => one.racy).length;
    t.ok(racy > numRuns / 8 && racy < (7 * numRuns) / 8, `both kinds are common: ${racy} are racy`);
  });
}
