// Every program in tests/programs, through every compiler. A `-race` or `-deadlock` file has one fault, with a mark
// on the lines that take part; its `-clean` twin is the fix. A race must be definite unless its marks say
// POSSIBLE RACE. The labels are model-labelled.
import { join } from 'node:path';
import t from 'tap';
import { analyseFile, labelledPrograms, markedLines, programsFolder } from '../support/labelled.js';
import { CLANG_VERSIONS, FLANG_VERSIONS } from '../support/ompcheck.js';

/** Clean programs whose safety rests on a fact that the static check cannot derive. It must name that fact. */
const RESTS_ON = {
  'promises/threadprivate-id-clean.c': /'me < 1' on line 11/,
  'standard/grainsize-clean.c': /exactly 'grainsize' iterations/,
  'standard/max-threads-inside-clean.c': /OMP_NUM_THREADS is not a list/,
  'standard/round-robin-four-clean.c': /gets all the threads/,
  'standard/static-first-clean.c': /in the order of their numbers/,
  'cases/tree-taskwait-clean.cpp': /does not overlap/,
  'idioms/graph-insert-clean.cpp': /hold the same lock/,
  'idioms/thread-slice-histogram-clean.cpp': /0 <= bin\[\] < bins/,
  'promises/external-die-clean.c': /'die' never returns/,
  'promises/external-lock-clean.c': /call of 'log_lock' on line 7/,
  'promises/float-bound-clean.c': /'a\[i\]' on line 9/,
  'promises/float-guards-clean.c': /'alpha > 0' on line 9 and 'alpha <= 0' on line 11/,
  'promises/forgotten-flag-clean.c': /'ready == 0' on line 7/,
  'promises/halo-corners-clean.f90': /that another writes/,
  'promises/incomplete-context-clean.c': /calls of this function that were not followed/,
  'promises/own-range-and-stop-clean.f90': /holds in at most one thread/,
  'promises/single-hit-clean.c': /holds in at most one iteration/,
  'promises/presized-vector-clean.cpp': /'buffer.size\(\) < n' on line 6/,
};

/** The first version of the compiler that translates all of the program's directives, and gives them their lines. */
const NEEDS = {
  'rules/distdyn': 22,
  'rules/target-static1': 22,
  'rules/taskloop-simd-reduction': 19,
  'rules/taskwait-nowait': 19,
  'rules/unconstrained': 19,
  'signals/standard-locks': 19,
  'standard/copy-in-barrier-fortran': 22,
  'standard/grainsize-strict': 19,
  'standard/if-simd-fortran': 22,
  'standard/module-in-task': 22,
  'standard/order-reproducible': 19,
  'standard/simd-index-target': 22,
  'standard/taskloop-simd-in-reduction': 19,
  'standard/teams-inner-reduction': 22,
  'standard/teams-loops-two': 22,
  'standard/teams-outer-reduction': 22,
  'standard/teams-parallel': 22,
  'standard/teams-without-distribute': 22,
  'standard/threadprivate-task': 22,
  'idioms/deferred-binding': 22,
  'loops/loop-construct': 19,
  'deadlocks/own-bounds-fortran': 22,
  'fortran/copyin-kinds': 22,
};

function check(t, name, { findings, regions }) {
  const file = join(programsFolder, name);
  const races = findings.filter(({ rule }) => rule === 'data-race');
  const deadlocks = findings.filter(({ rule }) => rule !== 'data-race');
  const onMark = (mark) => (finding) => finding.locations.some(({ line }) => markedLines(file, mark).includes(line));
  t.ok(regions.length > 0, 'has a region');
  if (name.includes('-race.')) {
    t.ok(races.length > 0 && races.every(onMark('RACE')), 'races, on marked lines', { races });
    const isDefinite = races.some(({ certainty }) => certainty === 'definite');
    t.equal(isDefinite, markedLines(file, 'POSSIBLE RACE').length === 0, 'as certain as the marks say');
  } else if (name.includes('-deadlock.')) {
    t.ok(deadlocks.length > 0 && deadlocks.every(onMark('DEADLOCK')), 'deadlocks, on marked lines', { deadlocks });
  } else if (name in RESTS_ON) {
    t.same(new Set(findings.map(({ certainty }) => certainty)), new Set(['possible']));
    t.match(findings.map(({ condition }) => condition).join(), RESTS_ON[name]);
  } else {
    t.same(findings, []);
    t.same(
      regions.filter(({ verdict }) => verdict !== 'race-free'),
      [],
    );
  }
}

for (const name of labelledPrograms()) {
  await t.test(name, async (t) => {
    const oldest = NEEDS[name.replace(/-\w+\.\w+$/, '')] ?? 0;
    const versions = (name.endsWith('.f90') ? FLANG_VERSIONS : CLANG_VERSIONS).filter((version) => version >= oldest);
    const results = await Promise.all(versions.map((version) => analyseFile(join(programsFolder, name), { version })));
    results.forEach((result) => check(t, name, result));
    const verdicts = results.map(({ regions }) =>
      regions.toSorted((one, other) => one.line - other.line).map(({ verdict }) => verdict),
    );
    for (const [index, version] of versions.entries())
      t.same(verdicts[index], verdicts.at(-1), `version ${version} agrees`);
  });
}
