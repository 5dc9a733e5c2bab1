// What is derived from set-up code must hold in the run that the explorer makes. OMPCHECK_SEED and OMPCHECK_MUTANTS
// try other mutations.
import t from 'tap';
import { explore } from '../../build/explore/index.js';
import { compileText, randomSource, systemFolders } from '../explore/harness.js';
import { analyseProgram } from '../support/labelled.js';
import { setUpPrograms } from './set-ups.js';

const random = randomSource(Number(process.env.OMPCHECK_SEED ?? 1)),
  mutants = Number(process.env.OMPCHECK_MUTANTS ?? 3);

const judged = [];
for (const { source, code, mustBeProved } of setUpPrograms(random, mutants)) {
  const program = await compileText(source),
    { regions } = analyseProgram(program, { rules: ['data-race'] }),
    { findings } = explore(program, { threads: 8, systemFolders, rules: ['data-race'] });
  const { verdict, line } = regions.toSorted((one, other) => one.line - other.line).at(-1),
    isRacy = findings.some(({ rule, region }) => rule === 'data-race' && region.line === line);
  judged.push({ text: `${code} ${source.split('set_up(n);')[1]}`, mustBeProved, verdict, isRacy });
}

const where = (holds) => judged.filter(holds).map(({ text, verdict }) => `${verdict}: ${text}`);
t.same(
  where(({ isRacy, verdict }) => isRacy && verdict === 'race-free'),
  [],
  'no proof survives a mutation that races',
);
t.same(
  where(({ mustBeProved, verdict }) => mustBeProved && verdict !== 'race-free'),
  [],
  'each idiom is proved',
);
t.ok(judged.filter(({ isRacy }) => isRacy).length > judged.length / 3, 'most mutations race');
