// Runs random programs that shuffle pointers, and checks that the analysis foresaw every pointer that they load.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { analysePointers } from '../../build/points-to/analyse.js';
import { summarisePointers } from '../../build/points-to/unit-summary.js';
import { prepare } from '../../build/cfg/prepare.js';
import { effectOf } from '../../build/library/table.js';
import { openMpPointerFlow } from '../../build/openmp/pointer-flow.js';
import { clangs, compile } from '../support/compile.js';

const leaves = 4;
const cases = Number(process.env.POINTER_CASES ?? 60);
const range = (length) => Array.from({ length }, (_, index) => index);

const prelude = `#include <stdint.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>
typedef struct S { char *a; char *r[3]; struct { int n; char *p, *q; } in; char *b; } S;
typedef struct { char *x, *y; } Pair;
char leaf0[8], leaf1[8], leaf2[8], leaf3[8];
volatile int zero = 0, one = 1, two = 2;
static void put(char **at, char *p) { *at = p; }
static char *get(char **at) { return *at; }
static S *step(S *s, int n) { while (n--) s++; return s; }
static Pair both(char *x, char *y) { return (Pair){x, y}; }
static S same(S s) { return s; }
static void swap(char **l, char **r) { char *t = *l; *l = *r; *r = t; }
static S *make(void) { return calloc(3, sizeof(S)); }
static char *(*getter)(char **) = get;
static void seen(int probe, char *p) {
  ${range(leaves)
    .map((leaf) => `if (p == leaf${leaf}) printf("%d leaf${leaf}\\n", probe);`)
    .join(' ')}
}\n`;

const template = (strings, ...parts) => fc.tuple(...parts).map((values) => String.raw({ raw: strings }, ...values));
const index = fc.constantFrom('0', '1', '2', 'zero', 'one', 'two');
const array = fc.constantFrom('heap', 'stack', 'global', 'alias');
const record = fc.oneof(
  template`(${array} + ${index})`,
  template`(${array} + 1 + 1 - ${index})`,
  template`step(${array}, ${index})`,
  template`((S *)((char *)&${array}[${index}].b - 56))`,
);
const cell = fc.oneof(
  template`${record}->${fc.constantFrom('a', 'b', 'in.p', 'in.q')}`,
  template`${record}->r[${index}]`,
  template`(*(${record}->r + ${index}))`,
  fc.constantFrom('(*cursor)', 'local'),
);
const leaf = fc.constantFrom(...range(leaves).map((number) => `leaf${number}`));
const value = fc.oneof(
  leaf,
  cell,
  template`getter(&${cell})`,
  template`both(${leaf}, ${cell}).${fc.constantFrom('x', 'y')}`,
  template`(char *)((uintptr_t)${cell} + zero)`,
);
const statement = fc.oneof(
  { weight: 4, arbitrary: template`${cell} = ${leaf};` },
  template`${cell} = ${value};`,
  template`put(&${cell}, ${value});`,
  template`swap(&${cell}, &${cell});`,
  template`*${record} = same(*${record});`,
  template`memmove(&${record}->in, &${record}->in, 24);`,
  template`memmove(${record}->r + 1, ${record}->r, 8 * ${index});`,
  template`memmove(${array} + 1, ${array}, sizeof(S) * ${index});`,
  template`memmove(${array}, ${array} + 1, 2 * sizeof(S));`,
  template`for (S *from = ${array}, *s = from; s < from + 3; s++) s->in.q = ${value};`,
  template`cursor = &${cell};`,
  template`alias = ${array};`,
);

function source(bodies) {
  const fields = ['a', 'r[0]', 'r[1]', 'r[2]', 'in.p', 'in.q', 'b'];
  const cells = ['heap', 'stack', 'global'].flatMap((name) =>
    range(3).flatMap((element) => fields.map((field) => `${name}[${element}].${field}`)),
  );
  const functions = bodies.map(
    (body, number) => `static void case${number}(void) {
      static S global[3]; S stack[3] = {0}, *heap = make(), *alias = make(); char *local = 0, **cursor = &local;
      ${body.join('\n')}
      ${cells.map((each, probe) => `seen(${number * 100 + probe}, ${each});`).join(' ')}
    }\n`,
  );
  const calls = bodies.map((_, number) => `case${number}();`);
  return `${prelude}${functions.join('')}int main(void) { ${calls.join(' ')} }\n`;
}

t.test('no pointer that a run loads is ruled out', async (t) => {
  const folder = t.testdir();
  const bodies = fc.sample(fc.array(statement, { minLength: 10, maxLength: 18 }), { seed: 7, numRuns: cases });
  writeFileSync(join(folder, 'random.c'), source(bodies));
  execFileSync(clangs.at(-1), ['-w', 'random.c', '-o', 'random'], { cwd: folder });
  const observed = execFileSync(join(folder, 'random'), { encoding: 'utf8' }).trim().split('\n');

  const program = compile(clangs.at(-1), 'random.c', folder);
  const symbol = (name) => program.resolve(program.modules[0], name);
  const facts = analysePointers(program, summarisePointers, effectOf, openMpPointerFlow);
  const ruledOut = new Set();
  for (const owner of range(cases).map((number) => symbol(`case${number}`))) {
    for (const { op, callee, args } of prepare(owner).blocks.flatMap((block) => block.instructions)) {
      if (op !== 'call' || callee.name !== 'seen') continue;
      for (const name of range(leaves).map((number) => `leaf${number}`)) {
        const overlap = facts.overlap(facts.ofLocal(owner, args[1].index), facts.ofGlobal(symbol(name)));
        if (overlap === 'never') ruledOut.add(`${args[0].value} ${name}`);
      }
    }
  }
  t.ok(observed.length > cases && ruledOut.size > observed.length, 'both sides have something to say');
  t.same(
    observed.filter((line) => ruledOut.has(line)),
    [],
  );
});
