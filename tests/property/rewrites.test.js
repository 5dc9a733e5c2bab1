// Moving code into a callee, another unit or a macro, breaking lines and adding an unrelated call never make a racy
// region race-free, or a clean one a definite race. OMPCHECK_ROUNDS and OMPCHECK_SEED make a longer campaign.
import t from 'tap';
import { randomSource } from '../explore/harness.js';
import { checkJson, folderWith } from '../support/ompcheck.js';
import { REGIONS, unitsOf } from './rewrites.js';

const random = randomSource(Number(process.env.OMPCHECK_SEED ?? 1)),
  rounds = Number(process.env.OMPCHECK_ROUNDS ?? 2);
const regions = [...REGIONS, ...REGIONS];

t.setTimeout(0);

for (let round = 1; round <= rounds; round++) {
  await t.test(`round ${round}`, async (t) => {
    const { main, other, lines } = unitsOf(regions, random),
      { report } = await checkJson(['main.c', 'other.c', '-j1'], {
        cwd: folderWith({ 'main.c': main, 'other.c': other }),
      });
    const judged = regions.map((region, number) => ({
      ...region,
      line: lines[number],
      verdict: report.regions.find(({ file, line }) => file.endsWith('main.c') && line === lines[number]).verdict,
    }));
    const broken = judged.filter(({ racy, verdict }) => verdict === (racy ? 'race-free' : 'race')),
      inexact = judged.filter(({ racy, verdict }) => verdict !== (racy ? 'race' : 'race-free'));
    t.same(broken, [], 'both promises hold', { main, other });
    // A call without a body on both sides of an access may be a lock, which makes the race a possible one.
    t.ok(inexact.length <= regions.length / 8, `${inexact.length} of ${regions.length} are not exact`, { inexact });
  });
}
