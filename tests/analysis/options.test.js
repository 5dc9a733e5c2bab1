// What the user can tell the check, and what it says where it knows too little.
import t from 'tap';
import { analyseText } from '../support/labelled.js';
import { checkJson, folderWith } from '../support/ompcheck.js';

const loop = (parameters, body, before = '') => `${before}
  void run(int n, ${parameters}) {
    #pragma omp parallel for
    for (int i = 0; i < n; i++) { ${body} }
  }`;

async function regionOf(source, options) {
  const { regions, findings } = await analyseText(source, options);
  return { ...regions[0], findings };
}

const verdictOf = async (source, options) => (await regionOf(source, options)).verdict;

t.test('each assertion settles the finding that asks for it, and is listed', async (t) => {
  const views = 'double *to, *from; void view(double *all, int k) { to = all; from = all + k; }';
  const cases = [
    ['distinct', ['index'], loop('double *out, int *index', 'out[index[i]] = i;'), /no two entries of 'index'/],
    [
      'increasing',
      ['start'],
      loop('double *out, int *start', 'for (int k = start[i]; k < start[i + 1]; k++) out[k] = i;'),
      /entries of 'start' never decrease/,
    ],
    ['disjoint', ['from', 'to'], loop('double by', 'to[i] = by * from[i];', views), /'from' and 'to' do not overlap/],
    [
      'at-most',
      ['count', '64'],
      loop('double *out, int *count', 'for (int k = 0; k < count[i]; k++) out[64 * i + k] = i;'),
      /no value of 'count' is above 64/,
    ],
  ];
  for (const [kind, operands, source, meaning] of cases) {
    const open = await regionOf(source);
    t.match(open, { verdict: 'possible-race', findings: [{ assertion: `${kind}(${operands.join(', ')})` }] }, kind);
    const settled = await regionOf(source, { assertions: [{ kind, operands }] });
    t.same([settled.verdict, settled.findings], ['race-free', []]);
    t.match(
      settled.assumptions.filter((text) => text.endsWith('(asserted)')),
      [meaning],
    );
    const other = [{ kind, operands: ['other', ...operands.slice(1)] }];
    t.equal(await verdictOf(source, { assertions: other }), 'possible-race', 'but not one about another array');
  }
});

t.test('an assertion proves no more than it says, and is listed only if it is needed', async (t) => {
  const distinct = { assertions: [{ kind: 'distinct', operands: ['index'] }] };
  const parameters = 'double *out, int *index';
  t.not(await verdictOf(loop(parameters, 'out[index[i]] = out[index[i + 1]];'), distinct), 'race-free');
  t.not(await verdictOf(loop(parameters, 'out[index[i] / 2] = i;'), distinct), 'race-free');
  const unneeded = await regionOf(loop(parameters, 'out[i] = index[i];'), distinct);
  t.same([unneeded.verdict, unneeded.assumptions], ['race-free', []]);
  const blocks = loop(parameters, 'for (int k = 0; k < index[i]; k++) out[64 * i + k] = i;');
  t.not(await verdictOf(blocks, { assertions: [{ kind: 'at-most', operands: ['index', '65'] }] }), 'race-free');
});

t.test('an assertion binds to an access path, also through a callee', async (t) => {
  const source = (body, step = '') => `struct mesh { int *index; struct mesh *next; };
    static void put(struct mesh *r, double *out, int i) { ${step} out[r->index[i]] = 1; }
    ${loop('struct mesh *p, struct mesh *q, double *a, double *b', body)}`;
  const racing = async (operand, ...parts) => {
    const { findings } = await analyseText(source(...parts), {
      assertions: [{ kind: 'distinct', operands: [operand] }],
    });
    return findings.length;
  };
  const direct = '{ a[p->index[i]] = 1; b[q->index[i]] = 2; }';
  t.same(await Promise.all(['p->index', 'index', 'r->index'].map((operand) => racing(operand, direct))), [1, 0, 2]);
  t.equal(await racing('p->index', 'put(p, a, i);'), 0);
  t.equal(await racing('p->index', 'put(q, a, i);'), 1);
  t.equal(await racing('r->index', 'put(q, a, i);'), 0);
  t.equal(await racing('p->index', 'put(p, a, i);', 'r = r->next;'), 1);
});

t.test('each engine alone proves what its technique can, and the two together prove both', async (t) => {
  const phases = (clause) => `int level; void run(void) {
    #pragma omp parallel
    {
      #pragma omp single ${clause}
      level = 1;
      int own = level;
    } }`;
  const programs = [loop('int *a', 'a[i]++;'), loop('int *a', 'a[i] = a[i + 1];'), phases(''), phases('nowait')];
  const expected = {
    combined: ['race-free', 'race', 'race-free', 'race'],
    polyhedral: ['race-free', 'race', 'unknown', 'unknown'],
    mhp: ['possible-race', 'possible-race', 'race-free', 'race'],
  };
  for (const [engine, verdicts] of Object.entries(expected))
    t.same(await Promise.all(programs.map((source) => verdictOf(source, { engine }))), verdicts, engine);
});

t.test('a function with no body and no row', async (t) => {
  const call = (body) => regionOf(loop('double *a', body, 'void smooth(double *), tick(int);'));
  t.match(await call('smooth(a + i);'), { verdict: 'unknown', reason: /'smooth' .* shared memory \(program.c:4\)/ });
  for (const [name, body] of Object.entries({ smooth: 'double own = i; smooth(&own);', tick: 'tick(i);' }))
    t.match(await call(body), { verdict: 'race-free', assumptions: [new RegExp(`^'${name}', which has no body`)] });
  t.match(await call('smooth(a); a[0] = i;'), { verdict: 'race', reason: /'smooth'/ }, 'hides no race beside it');
});

t.test('a runtime call that is not modelled is named', async (t) => {
  const source = `#include <stddef.h>
    void *omp_target_memset(void *, int, size_t, int);
    ${loop('char *a', 'char own[8]; omp_target_memset(own, 0, 8, 0);')}`;
  t.match(await regionOf(source), { verdict: 'unknown', reason: /the runtime call 'omp_target_memset' is not/ });
});

t.test("the user's rows for functions", async (t) => {
  const source = (body) => loop('double *a', body, 'void fill(double *, int), next(void);');
  const functions = {
    fill: { writes: [{ arg: 0, size: { args: [1], times: 8 } }] },
    next: { state: { name: 'the cursor', access: 'write' } },
  };
  t.equal(await verdictOf(source('fill(a + 4 * i, 4);'), { functions }), 'race-free');
  t.equal(await verdictOf(source('fill(a + 4 * i, 5);'), { functions }), 'race');
  t.equal(await verdictOf(source('next();'), { functions }), 'race');
  const counted = loop('double *a', 'note();', 'int calls; void note(void) { calls++; }');
  t.equal(await verdictOf(counted), 'race');
  t.equal(await verdictOf(counted, { functions: { note: {} } }), 'race-free', 'a row wins over a body');
});

t.test("the user's rows for allocators and locks", async (t) => {
  const scratch = loop('void *pool', 'double *own = get(pool, 8); *own = i;', 'double *get(void *, long);');
  t.not(await verdictOf(scratch), 'race-free');
  t.equal(await verdictOf(scratch, { functions: { get: { allocates: { size: { args: [1] } } } } }), 'race-free');
  t.equal(await verdictOf(scratch, { functions: { get: { returns: 'static' } } }), 'race');

  const functions = { attempt: { locks: 0, tries: { success: 'zero' } }, give: { unlocks: 0 } };
  const guarded = (body) => loop('int *locks', body, 'int attempt(int *), count; void give(int *);');
  t.equal(await verdictOf(guarded('if (!attempt(locks)) { count++; give(locks); }'), { functions }), 'race-free');
  t.not(await verdictOf(guarded('if (attempt(locks)) count++; else give(locks);'), { functions }), 'race-free');
  const ownLock = guarded('if (!attempt(locks + i)) { count++; give(locks + i); }');
  t.not(await verdictOf(ownLock, { functions }), 'race-free');
});

const SHIFT = loop('double *to, double *from', 'to[i] = from[i];');

t.test("a library's parameters are assumed not to overlap, until a caller shows that they do", async (t) => {
  t.match(await regionOf(SHIFT), { verdict: 'race-free', assumptions: ["'from' and 'to' do not overlap"] });
  const called = (from) => regionOf(`${SHIFT} double a[99], b[99]; int main(void) { run(98, a, ${from}); }`);
  t.has(await called('a + 1'), { verdict: 'race' });
  const apart = await called('b');
  t.same([apart.verdict, apart.assumptions], ['race-free', []]);
});

t.test('each main is a program of its own, and a shared region gets its worst verdict', async (t) => {
  const main = (from) => `void run(int, double *, double *); double a[99], b[99];
    int main(void) { run(98, a, ${from}); }`;
  const cwd = folderWith({ 'run.c': SHIFT, 'apart.c': main('b'), 'again.c': main('a'), 'shifted.c': main('a + 1') });
  const check = async (...files) => {
    const { report } = await checkJson(['run.c', ...files], { cwd });
    return [report.errors, report.regions.map(({ verdict }) => verdict)];
  };
  t.same(await check('apart.c', 'again.c'), [[], ['race-free']]);
  t.same(await check('apart.c', 'shifted.c'), [[], ['race']]);
});
