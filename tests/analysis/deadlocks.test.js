// What a deadlock finding says: its likelihood, paths and certainty. Which programs have one is in programs.test.js.
import { join } from 'node:path';
import t from 'tap';
import { analyseFile, analyseText, markedLines, programsFolder } from '../support/labelled.js';
import { checkJson, folderWith } from '../support/ompcheck.js';

const rules = ['barrier-deadlock', 'lock-deadlock', 'worksharing-mismatch'];
const program = (name) => join(programsFolder, 'deadlocks', name);

/** One line, so that the lines of a test's own source count from 2. */
const PRELUDE = `void omp_set_lock(void *), omp_unset_lock(void *), elsewhere(void); int omp_get_thread_num(void); \
long a, b; int flag; static void meet(void) { _Pragma("omp barrier") }\n`;

async function findingsIn(source, options) {
  return (await analyseText(PRELUDE + source, { rules, ...options })).findings;
}

/** `body` is run by each thread of a team, and stands on line 4. */
function inTeam(body, clauses = '') {
  return `void run(int n, double x, int *p, int *q) {
    #pragma omp parallel ${clauses}
    { int me = omp_get_thread_num(); ${body} } }`;
}

const steps = (path) => path.map(({ line, note }) => `${line}: ${note}`);

t.test("Wang and Huang's three programs get the likelihoods of their Table 2", async (t) => {
  const demos = {
    'critical-call': { likelihood: 1, certainty: 'definite', message: /barrier inside 'critical'/ },
    skipped: { likelihood: 0.9375, certainty: 'definite', witness: 'with 5 threads, thread 4 skips this barrier' },
    'nested-lock': { likelihood: 0.8, message: /lock 'lock' is still held at a barrier/ },
  };
  for (const [name, expected] of Object.entries(demos)) {
    for (const file of [`${name}-deadlock.c`, `${name}-fortran-deadlock.f90`].map(program)) {
      const { findings } = await analyseFile(file, { rules });
      const locations = [{ line: markedLines(file, 'DEADLOCK')[0] }];
      t.equal(findings.length, 1);
      t.match(findings[0], { rule: 'barrier-deadlock', locations, ...expected }, name);
    }
  }
});

t.test('the shape of applu, on which their checker raised a false alarm, is clean', async (t) => {
  t.same((await analyseFile(program('hyperplanes-clean.f90'))).findings, []);
  const sweeps = `int wide = n + *p;
    for (int k = 3; k <= wide - 3; k++) meet();
    for (int k = wide; k > 1; k--) meet();`;
  t.same(await findingsIn(inTeam(sweeps)), []);
  t.match(await findingsIn(inTeam(sweeps.replace('n + *p', 'n + me'))), [{ rule: 'barrier-deadlock' }]);
});

t.test('the likelihood of uneven barriers is 1 - sum of Q(d)^t', async (t) => {
  const likelihood = async (...region) => (await findingsIn(inTeam(...region)))[0].likelihood;
  for (const threads of [2, 3, 8])
    t.equal(await likelihood('if (me < 1) meet();', `num_threads(${threads})`), 1 - 2 * 0.5 ** threads);
  // A thread meets 0, 1 or 2 barriers.
  const twice = 'if (me < 2) meet(); if (me & 1) meet();';
  t.equal(await likelihood(twice, 'num_threads(4)'), 1 - (0.25 ** 4 + 0.5 ** 4 + 0.25 ** 4));
  t.equal(await likelihood('if (n > 7 && me < 1) meet();', 'num_threads(3)'), 0.5 * 0.75, 'under a uniform branch');
});

t.test('each kind of branch has the odds of their Table 1', async (t) => {
  const odds = {
    'for (int i = 0; i < n; i++)': 0.8,
    'if (x == 2.5)': 0.1,
    'if (x != 2.5)': 0.9,
    'if (n >= 0)': 0.8,
    'if (n < 0)': 0.2,
    'if (p == q)': 0.1,
    'if (p != q)': 0.9,
    'if (n > 7)': 0.5,
    'if (n >= 0 && p == q)': 0.08,
  };
  for (const [branch, expected] of Object.entries(odds)) {
    const [{ likelihood }] = await findingsIn(inTeam(`_Pragma("omp critical") ${branch} meet();`));
    t.equal(likelihood, expected, branch);
  }
});

t.test('a path leads through the branches and calls', async (t) => {
  const [finding] = await findingsIn(`static void inner(int n) {
      if (n >= 0)
        meet();
    }
    static void outer(int n) { inner(n); }
    void run(int n) {
      #pragma omp parallel
      #pragma omp single nowait
      outer(n);
    }`);
  t.same(finding.locations[0].stack.map(({ line }) => line), [10, 6, 4]);
  t.same(finding.paths.map(steps), [[
    "9: enters 'single'",
    "10: calls 'outer'",
    "6: calls 'inner'",
    '3: branches to line 4',
    "4: calls 'meet'",
    '1: waits at this barrier',
  ]]);
});

t.test('uneven barriers have a path for each of the two threads, and a cycle one for each lock', async (t) => {
  const [skipped] = (await analyseFile(program('skipped-deadlock.c'))).findings;
  t.same(skipped.paths.map(steps), [
    ['11: branches to line 12', '12: meets this barrier'],
    ['11: branches to line 14', '12: skips this barrier'],
  ]);
  const [cycle] = await findingsIn(
    inTeam(`if (me) { omp_set_lock(&a); omp_set_lock(&b); }
      else { omp_set_lock(&b); omp_set_lock(&a); }
      omp_unset_lock(&a); omp_unset_lock(&b);`),
  );
  t.match(cycle, { rule: 'lock-deadlock', certainty: 'definite' });
  t.same(cycle.paths.map((path) => steps(path).slice(-2)), [
    ["4: takes lock 'a'", "4: waits for lock 'b'"],
    ["5: takes lock 'b'", "5: waits for lock 'a'"],
  ]);
});

t.test('a report ranks definite deadlocks by likelihood, before the races', async (t) => {
  const region = (name, branch) => inTeam(`_Pragma("omp critical") ${branch} meet();`).replace('run', name);
  const racy = inTeam('flag = me;').replace('run', 'racy');
  const source = [racy, region('rare', 'if (p == q)'), region('sure', ''), region('usual', 'if (n >= 0)')];
  const { report, code } = await checkJson(['a.c'], { cwd: folderWith({ 'a.c': PRELUDE + source.join('\n') }) });
  t.same(
    report.findings.map(({ region, likelihood }) => [region.function, likelihood]),
    [['sure', 1], ['usual', 0.8], ['racy', undefined], ['rare', 0.1]],
  );
  t.equal(code, 1);
});

t.test('each rule can be turned off', async (t) => {
  const faults = {
    'barrier-deadlock': 'if (me) meet();',
    'lock-deadlock': 'omp_set_lock(&a);',
    'worksharing-mismatch': '_Pragma("omp for nowait") for (int i = me; i < n; i++) {}',
  };
  const source = Object.values(faults).map((body, index) => inTeam(body).replace('run', `run${index}`)).join('\n');
  for (const off of rules) {
    const rest = rules.filter((rule) => rule !== off);
    t.same((await findingsIn(source, { rules: rest })).map(({ rule }) => rule).sort(), rest);
  }
});

t.test('a finding is definite only if nothing out of sight can undo it', async (t) => {
  const both = (first, second) =>
    `omp_set_lock(&${first}); omp_set_lock(&${second}); omp_unset_lock(&a); omp_unset_lock(&b);`;
  const post = '_Pragma("omp atomic write seq_cst") flag = 1;';
  const wait = 'for (int seen = 0; !seen;) { _Pragma("omp atomic read seq_cst") seen = flag; }';
  const inOrder = (directive) => `_Pragma("omp for ordered") for (int i = 0; i < 9; i++) {
    if (i == 0) { ${both('a', 'b')} } ${directive} if (i > 0) { ${both('b', 'a')} } }`;
  const lastKeeps = (before) => `if (me == 0) { omp_set_lock(&a); omp_unset_lock(&a); ${post} }
    if (me == 1) { ${before} omp_set_lock(&a); }`;
  // The possible finding, its condition, and a twin whose finding is definite.
  const cases = [
    ['if (p[me] > 0) meet();', /the same way|equally often/, 'if (me > 0) meet();'],
    ['if (me) meet(); else elsewhere();', /line 4 calls meets such a barrier/, 'elsewhere(); if (me) meet();'],
    ['if (me < 64) meet(); else elsewhere();', /never returns/, 'if (me < 64) { elsewhere(); meet(); }'],
    [
      'omp_set_lock(&a); elsewhere(); meet();',
      /line 4 calls releases the lock/,
      'omp_set_lock(&a); elsewhere(); meet(); omp_unset_lock(&a);',
    ],
    [
      'omp_set_lock(&a); if (n) elsewhere(); else omp_unset_lock(&a);',
      /never returns/,
      'omp_set_lock(&a); if (!n) omp_unset_lock(&a); else flag = 1;',
    ],
    [
      'omp_set_lock(&a); elsewhere(); omp_set_lock(&a); omp_unset_lock(&a);',
      /releases the lock/,
      'elsewhere(); omp_set_lock(&a); omp_set_lock(&a); omp_unset_lock(&a);',
    ],
    [
      `if (me == 0) { ${both('a', 'b')} ${post} } else { ${wait} ${both('b', 'a')} }`,
      /the flag 'flag'/,
      `if (me == 0) { ${both('a', 'b')} ${post} } else { ${both('b', 'a')} ${wait} }`,
    ],
    [lastKeeps(wait), /the flag 'flag'/, lastKeeps('')],
    [inOrder('_Pragma("omp ordered")'), /'ordered'/, inOrder('')],
  ];
  const certainties = (findings) => new Set(findings.map(({ certainty }) => certainty));
  for (const [unsure, condition, sure] of cases) {
    const findings = await findingsIn(inTeam(unsure));
    t.same(certainties(findings), new Set(['possible']), unsure);
    t.match(findings[0], { condition, witness: undefined });
    t.same(certainties(await findingsIn(inTeam(sure))), new Set(['definite']), sure);
  }
});

t.test('a row for a function says that it meets no barrier', async (t) => {
  const findings = await findingsIn(inTeam('if (me) meet(); else elsewhere();'), { functions: { elsewhere: {} } });
  t.match(findings, [{ certainty: 'definite', witness: 'with 2 threads, thread 0 skips this barrier' }]);
});

t.test('barriers that a recursive function may make up for are not definite', async (t) => {
  const recursive = 'static void down(int depth) { if (depth > 0) { meet(); down(depth - 1); } }';
  const findings = await findingsIn(recursive + inTeam('if (me) down(2); else { meet(); meet(); }'));
  t.same(findings.filter(({ certainty }) => certainty === 'definite'), []);
  t.match(await findingsIn(recursive + inTeam('down(n); if (me) meet();')), [{ certainty: 'definite' }]);
});
