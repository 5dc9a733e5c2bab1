// The two engines check each other: the explorer must find no race in a region that the static check has proved.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { analyse } from '../../build/analysis/analyse.js';
import { memoryProgram } from '../property/memory-programs.js';
import { root } from '../support/ompcheck.js';
import { compile, compileText, observe, randomSource, systemFolders } from './harness.js';

const STATIC = {
  engine: 'combined',
  rules: ['data-race'],
  assertions: [],
  functions: {},
  systemFolders,
  graphs: false,
};
const budgets = { steps: 2e7, memory: 2 ** 26 };

function provedLines(program) {
  return analyse(program, STATIC)
    .regions.filter(({ verdict }) => verdict === 'race-free')
    .map(({ line }) => line);
}

function racesIn(program, lines, args = []) {
  const { findings } = observe(program, { budgets, args });
  return findings.filter(({ rule, region }) => rule === 'data-race' && lines.includes(region.line));
}

await t.test('on the test programs', async (t) => {
  const filesIn = (folder) =>
    readdirSync(join(root, folder), { recursive: true })
      .filter((name) => /\.(c|cpp|f90)$/.test(name))
      .map((name) => join(root, folder, name));
  const units = filesIn('tests/explore/twins').map((file) => ({
    file,
    flags: [...(file.endsWith('.f90') ? ['-cpp'] : []), '-DFAULTY'],
  }));
  for (const { file, flags } of units) {
    const program = await compile(file, { flags });
    const proved = provedLines(program);
    t.same(
      proved.length > 0 ? racesIn(program, proved).map(({ witness }) => witness) : [],
      [],
      file.slice(root.length),
    );
  }
});

await t.test('on random regions', async (t) => {
  const count = Number(process.env.PROGRAMS ?? 50);
  const random = randomSource(Number(process.env.SEED ?? 1));
  const pick = (...choices) => choices[random(choices.length)];
  const array = () => pick('a', 'b', 'c', 'd');
  const subscript = (index) =>
    pick(
      index,
      index,
      index,
      `${index} + ${random(3)}`,
      `2 * ${index}`,
      `${index} / 2`,
      `11 - ${index}`,
      `${index} % 3`,
      random(4),
    );
  const element = (index) => `${array()}[${subscript(index)}]`;
  const statement = (index) =>
    pick(
      `${element(index)} = ${element(index)} + 1;`,
      `${element(index)} = 1;`,
      `${element(index)} = 2;`,
      `if (${index} == ${random(5)}) ${element(index)} = 3;`,
      `if (${index} > ${random(5)}) mine += ${element(index)};`,
      `_Pragma("omp atomic") ${element(index)}++;`,
      `if (${index} < 2) _Pragma("omp critical ${pick('', '', '(other)')}") ${element(index)}++;`,
    );
  const nowait = () => pick('', '', 'nowait');
  const schedule = () =>
    pick('', 'schedule(static)', 'schedule(static, 2)', 'schedule(dynamic)', 'schedule(dynamic, 3)');
  const task = () => `_Pragma("omp task ${pick('', 'depend(in: a)', 'depend(out: a)')}") { ${statement(random(3))} }`;
  const construct = () =>
    pick(
      `_Pragma("omp for ${schedule()} ${nowait()}") for (int i = 0; i < ${pick(8, 8, 11)}; i++) { ${statement('i')} }`,
      `_Pragma("omp for ${schedule()} ${nowait()}") for (int i = 0; i < 8; i++) { ${statement('i')} }`,
      `_Pragma("omp single ${nowait()}") { ${statement(random(3))} }`,
      `_Pragma("omp single ${nowait()}") { ${task()} ${pick('', '_Pragma("omp taskwait")')} ${task()} }`,
      `_Pragma("omp master") { ${statement(random(3))} }`,
      `_Pragma("omp sections ${nowait()}") { { ${statement(1)} } _Pragma("omp section") { ${statement(2)} } }`,
      `if (me < 12) { ${statement('me')} }`,
      '_Pragma("omp barrier")',
    );
  const region = () => {
    const body = Array.from({ length: 2 + random(2) }, construct).join(' ');
    const repeated = pick(body, body, `for (int round = 0; round < 2; round++) { ${body} }`);
    const directive = `_Pragma("omp parallel ${pick('', '', 'num_threads(2)')}")`;
    return `${directive} { int me = omp_get_thread_num(), mine = 0; ${repeated} }`;
  };
  // Region n is on line n + FIRST_LINE.
  const FIRST_LINE = 4;
  const regions = Array.from({ length: count }, region);
  const program = await compileText(`#include <omp.h>
    #include <stdlib.h>
    int a[32], b[32], c[32], d[32];
    ${regions.map((text, number) => `static void p${number}(void) { ${text} }`).join('\n')}
    int main(int argc, char **argv) {
      switch (atoi(argv[1])) { ${regions.map((_, number) => `case ${number}: p${number}(); break;`).join(' ')} }
    }`);
  const verdicts = new Map(analyse(program, STATIC).regions.map(({ line, verdict }) => [line, verdict]));
  const outcomes = regions.map((text, number) => {
    const [race] = racesIn(program, [number + FIRST_LINE], [String(number)]);
    return { text, verdict: verdicts.get(number + FIRST_LINE), witness: race?.witness };
  });
  const having = (verdict, racy) =>
    outcomes.filter((outcome) => outcome.verdict === verdict && racy === !!outcome.witness);
  t.same(having('race-free', true), []);
  t.ok(having('race-free', false).length > count / 10 && having('race', true).length > count / 10, 'both kinds occur');
});

await t.test('on random programs that build their pointers first', async (t) => {
  const seen = new Set();
  for (let seed = 1; seed <= 80; seed++) {
    const source = memoryProgram(seed);
    const program = await compileText(source);
    const verdicts = analyse(program, STATIC).regions.map(({ verdict }) => verdict);
    const isRacy = observe(program, { budgets }).findings.some(({ rule }) => rule === 'data-race');
    t.ok(isRacy ? verdicts.some((verdict) => verdict !== 'race-free') : !verdicts.includes('race'), `${seed}`, {
      source,
    });
    seen.add(verdicts.at(-1));
  }
  t.ok(seen.has('race') && seen.has('race-free'), 'both verdicts occur');
});
