// Every combined and composite loop construct that a compiler accepts: the clean body is race-free, and the racy one
// has a definite race. OMPCHECK_LONG_MATRIX=1 tries all combinations of the clauses, with all versions.
import t from 'tap';
import { analyseText } from '../support/labelled.js';
import { casesOf, faultsIn, isAccepted, sourceOf } from '../support/matrix.js';
import { CLANG_VERSIONS, FLANG_VERSIONS } from '../support/ompcheck.js';

const isLong = process.env.OMPCHECK_LONG_MATRIX !== undefined;
/** Flang's time grows faster than a file does. */
const CASES_IN_A_FILE = 120;

t.setTimeout(isLong ? 1_800_000 : 300_000);

for (const [family, name, all] of [
  ['clang', 'matrix.c', CLANG_VERSIONS],
  ['flang', 'matrix.f90', FLANG_VERSIONS],
]) {
  for (const version of isLong ? all : all.slice(-1)) {
    const accepted = casesOf(isLong).filter((one) => isAccepted(one, family, version));
    await t.test(`${accepted.length} cases through ${family} ${version}`, { timeout: 0 }, async (t) => {
      for (let first = 0; first < accepted.length; first += CASES_IN_A_FILE) {
        const cases = accepted.slice(first, first + CASES_IN_A_FILE),
          { text, spans } = sourceOf(cases, family === 'flang');
        t.same(faultsIn(cases, spans, await analyseText(text, { name, version })), []);
      }
    });
  }
}
