// The arguments from hand-made synchronisation against the explorer: each protocol is proved as it is written, and no
// proof survives a mutation in which the explorer finds a race. OMPCHECK_SEED and OMPCHECK_CASES try others.
import t from 'tap';
import { compileText, observe, randomSource } from '../explore/harness.js';
import { analyseProgram } from '../support/labelled.js';
import { PROTOCOLS, programOf } from './protocols.js';

const random = randomSource(Number(process.env.OMPCHECK_SEED ?? 1)),
  count = Number(process.env.OMPCHECK_CASES ?? 16);
const UNMUTATED = 3;

for (const [name, protocol] of Object.entries(PROTOCOLS)) {
  await t.test(name, { timeout: 0 }, async (t) => {
    const sources = new Map();
    for (let number = 0; number < count; number++) {
      const source = programOf(protocol, random, number < UNMUTATED ? 0 : 5);
      if (!sources.has(source)) sources.set(source, number >= UNMUTATED);
    }
    let racy = 0;
    for (const [source, isMutated] of sources) {
      const program = await compileText(source),
        [{ verdict }] = analyseProgram(program, { rules: ['data-race'] }).regions;
      const { findings } = observe(program, { budgets: { steps: 1e6, memory: 2 ** 26 } }),
        hasRace = findings.some(({ rule }) => rule === 'data-race');
      racy += Number(hasRace);
      if (!isMutated) t.same([verdict, hasRace], ['race-free', false], 'is proved', { source });
      else if (hasRace) t.not(verdict, 'race-free', 'a broken one is not', { source });
    }
    t.ok(racy > 0, `${racy} of ${sources.size} have a race`);
  });
}
