// The analysis runs from stored summaries, and an answer depends only on the code that it is about.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import t from 'tap';
import { effectOf } from '../../build/library/table.js';
import { openMpPointerFlow } from '../../build/openmp/pointer-flow.js';
import { analysePointers } from '../../build/points-to/analyse.js';
import { summarisePointers } from '../../build/points-to/unit-summary.js';
import { clangs, compile } from '../support/compile.js';

const folder = t.testdir();
const first = { constant: 0, stride: 0 };

function programOf(text) {
  writeFileSync(join(folder, 'unit.c'), text);
  return compile(clangs.at(-1), 'unit.c', folder);
}

/** Gives the facts, and the targets of the pointer in a global. */
function analyse(program) {
  const facts = analysePointers(program, summarisePointers, effectOf, openMpPointerFlow);
  return [facts, (name) => facts.load(facts.ofGlobal(program.resolve(program.modules[0], name)), first)];
}

const kernel = (statement, before = '') => `#include <assert.h>
#include <stdlib.h>
double *in, *out;${before}
static void relax(double *to, double *from, int n) {
  assert(n > 0);
#pragma omp parallel for
  for (int i = 1; i < n; i++) ${statement};
}
int main(int n, char **argv) {
  in = malloc(n), out = malloc(n);
  relax(out, in, n);
}\n`;

t.test('a summary changes with what the unit does to pointers, and not with lines or arithmetic', async (t) => {
  const summary = (...parts) => serialize(summarisePointers(programOf(kernel(...parts)).modules[0]));
  const plain = summary('to[i] = from[i]');
  t.same(summary('to[i] = 0.5 * from[i - 1] + from[i] / (n + 2.0)', '\n// Two more\n// lines.'), plain);
  t.notSame(summary('to[i] = from[i], out = from'), plain);
});

t.test('a solve needs nothing of a unit but its stored summary and the names of its symbols', async (t) => {
  const { modules, main } = programOf(kernel('to[i] = from[i]'));
  const stored = serialize(summarisePointers(modules[0]));
  const module = { name: 'unit.c' };
  const symbols = new Map(
    [...modules[0].symbols].map(([key, { name, kind, linkage, defined }]) => [
      key,
      { name, kind, linkage, defined, module },
    ]),
  );
  const program = {
    modules: [module],
    main: symbols.get(main.name),
    constructors: [],
    destructors: [],
    resolve: (_, name) => symbols.get(name),
  };
  const facts = analysePointers(program, () => deserialize(stored), effectOf, openMpPointerFlow);
  const [from, to] = ['in', 'out'].map((name) => facts.load(facts.ofGlobal(symbols.get(name)), first));
  t.same(facts.statistics(), {}, 'nothing is solved until an answer is needed');
  t.equal(facts.overlap(from, to), 'never');
  t.equal(facts.mayWrite(symbols.get('relax'), to, first, 8), 'possible');
  t.equal(facts.mayWrite(symbols.get('relax'), from, first, 8), 'never');
  t.ok(facts.statistics()['points-to steps'] > 0);
});

t.test('a tangle of pointers costs precision only where it is, and says so', async (t) => {
  const numbers = Array.from({ length: 150 }, (_, number) => number);
  const add = '{ struct node *p = malloc(16); p->next = list; list = p; p->data = malloc(8); }';
  const program = programOf(`#include <stdlib.h>
struct node { struct node *next; double *data; } *list, *last;
double *in, *out, *any, *one;
${numbers.map((n) => `void add${n}(void) ${add}`).join('\n')}
int main(int n, char **argv) {
  in = malloc(n), out = malloc(n), one = malloc(n);
  ${numbers.map((n) => `add${n}();`).join(' ')}
  for (last = list; last->next; last = last->next) last->data = one;
  any = last->data;
}\n`);
  const [facts, targets] = analyse(program);
  t.equal(facts.overlap(targets('in'), targets('out')), 'never');
  t.notOk(facts.isCoarse(targets('in')));
  t.ok(facts.isCoarse(targets('any')));
  t.equal(facts.overlap(targets('any'), targets('one')), 'possible');
  t.equal(facts.overlap(targets('any'), targets('in')), 'never');
  t.equal(facts.overlap(targets('any'), targets('list')), 'never');
  t.ok(facts.statistics()['points-to merged sets'] > 0);
});
