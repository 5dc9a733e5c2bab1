// Runs random programs that shuffle pointers, and checks that the analysis foresaw every pointer that they load and
// every cell that a call changes, at full precision and with each of its limits set so low that it is always reached.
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
}
static void changed(int number, int array, S *now, S *before) {
  for (int at = 0; at < 3 * sizeof(S); at += 8)
    if (memcmp((char *)now + at, (char *)before + at, 8)) printf("change%d %d %d\\n", number, array, at);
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

const arrays = ['heap', 'stack', 'global'];

/** The last two statements of a body are run by a function of their own. */
function source(bodies) {
  const fields = ['a', 'r[0]', 'r[1]', 'r[2]', 'in.p', 'in.q', 'b'];
  const cells = arrays.flatMap((name) =>
    range(3).flatMap((element) => fields.map((field) => `${name}[${element}].${field}`)),
  );
  const functions = bodies.map(
    (body, number) => `static void change${number}(S *heap, S *stack, S *global, S *alias, char **cursor) {
      char *local = 0;
      ${body.slice(-2).join('\n')}
    }
    static void case${number}(void) {
      static S global[3]; S stack[3] = {0}, *heap = make(), *alias = make(); char *local = 0, **cursor = &local;
      ${body.slice(0, -2).join('\n')}
      S before[3][3];
      ${arrays.map((name, at) => `memcpy(before[${at}], ${name}, sizeof stack);`).join(' ')}
      change${number}(heap, stack, global, alias, cursor);
      ${arrays.map((name, at) => `changed(${number}, ${at}, ${name}, before[${at}]);`).join(' ')}
      ${cells.map((each, probe) => `seen(${number * 100 + probe}, ${each});`).join(' ')}
    }\n`,
  );
  const calls = bodies.map((_, number) => `case${number}();`);
  return `${prelude}${functions.join('')}int main(void) { ${calls.join(' ')} }\n`;
}

/** Each question, with the line that a run prints if the answer must not be `never`. */
function questionsAbout(program) {
  const symbol = (name) => program.resolve(program.modules[0], name);
  return range(cases).flatMap((number) => {
    const [owner, change] = [symbol(`case${number}`), symbol(`change${number}`)];
    const probes = prepare(owner)
      .blocks.flatMap((block) => block.instructions)
      .filter(({ op, callee }) => op === 'call' && callee.name === 'seen');
    const loads = probes.flatMap(({ args }) =>
      range(leaves).map((leaf) => [
        `${args[0].value} leaf${leaf}`,
        (facts) => facts.overlap(facts.ofLocal(owner, args[1].index), facts.ofGlobal(symbol(`leaf${leaf}`))),
      ]),
    );
    const writes = range(arrays.length).flatMap((array) =>
      range(24).map((word) => [
        `change${number} ${array} ${8 * word}`,
        (facts) => facts.mayWrite(change, facts.ofLocal(change, array), { constant: 8 * word, stride: 0 }, 8),
      ]),
    );
    return [...loads, ...writes];
  });
}

const levels = {
  'full precision': {},
  'no clones': { heaviestClone: 0 },
  'small groups': { mostBlocks: 2 },
  'groups of groups': { mostBlocks: 1 },
  'few offsets': { mostOffsets: 1 },
  'few exact blocks': { mostExact: 2 },
  'few blocks below the top group': { mostBlocks: 1, mostBelowTop: 1 },
  'no clones and small groups': { heaviestClone: 0, mostBlocks: 3 },
};

t.test('nothing that a run does is ruled out', async (t) => {
  const folder = t.testdir();
  const bodies = fc.sample(fc.array(statement, { minLength: 10, maxLength: 18 }), { seed: 7, numRuns: cases });
  writeFileSync(join(folder, 'random.c'), source(bodies));
  execFileSync(clangs.at(-1), ['-w', 'random.c', '-o', 'random'], { cwd: folder });
  const observed = execFileSync(join(folder, 'random'), { encoding: 'utf8' }).trim().split('\n');
  t.ok(observed.filter((line) => line.startsWith('change')).length > cases / 2, 'calls change cells');

  const program = compile(clangs.at(-1), 'random.c', folder);
  const summary = summarisePointers(program.modules[0]);
  const questions = questionsAbout(program);
  const ruledOutBy = (limits, asked) => {
    const facts = analysePointers(program, () => summary, effectOf, openMpPointerFlow, limits);
    return new Set(asked.filter(([, ask]) => ask(facts) === 'never').map(([line]) => line));
  };
  let most;
  for (const [level, limits] of Object.entries(levels)) {
    const ruledOut = ruledOutBy(limits, questions);
    most ??= ruledOut.size;
    t.ok(ruledOut.size > observed.length, `${level}: both sides have something to say`);
    t.equal(ruledOut.size < most, level !== 'full precision', `${level}: precision is lost only at a limit`);
    t.same(
      observed.filter((line) => ruledOut.has(line)),
      [],
      `${level}: sound`,
    );
    t.same([...ruledOutBy(limits, questions.toReversed())].sort(), [...ruledOut].sort(), `${level}: in any order`);
  }
});
