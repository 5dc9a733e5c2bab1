// The rule `data-mapping` against the explorer's device, on random sequences of maps. The two share no semantics.
import { join } from 'node:path';
import t from 'tap';
import { explore } from '../../build/explore/index.js';
import { RULES, compileWithMaps } from '../clauses/harness.js';
import { randomSource, systemFolders } from '../explore/harness.js';
import { analyseProgram } from '../support/labelled.js';
import { CLANG_VERSIONS, folderWith } from '../support/ompcheck.js';
import { isAboutRead, mapProgram } from './map-sequences.js';

const random = randomSource(Number(process.env.OMPCHECK_SEED ?? 1)),
  CASES = Number(process.env.OMPCHECK_CASES ?? 90);

const linesOf = ({ findings }) => findings.filter(isAboutRead).map(({ locations }) => locations[0].line);

let faulty = 0;
for (let count = 0; count < CASES; count++) {
  const source = mapProgram(random),
    version = CLANG_VERSIONS[count % CLANG_VERSIONS.length],
    program = await compileWithMaps(join(folderWith({ 'maps.c': source }), 'maps.c'), version);
  const found = linesOf(analyseProgram(program, { rules: RULES })),
    met = linesOf(explore(program, { systemFolders }));
  // The static check stops at a block's first fault.
  const agree = found.every((line) => met.includes(line)) && found.length > 0 === met.length > 0;
  t.ok(agree, `program ${count}`, { source, version, found, met });
  if (met.length > 0) faulty++;
}
t.ok(faulty > CASES / 5 && faulty < CASES - CASES / 5, `${faulty} of ${CASES} have a fault`);
