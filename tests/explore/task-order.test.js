// The compressed clocks for tasks, against reachability in the graph of random task programs.
import t from 'tap';
import { compileText, observe, randomSource } from './harness.js';

const PROGRAMS = Number(process.env.PROGRAMS ?? 100);
const VARIABLES = 4;
const random = randomSource(Number(process.env.SEED ?? 1));

class Generator {
  accesses = [];
  /** `now` is the set of accesses that happen before the point being written. Gives the text and the set after it. */
  body(now, depth, groups, task = { children: [] }) {
    const parts = Array.from({ length: 1 + random(depth === 0 ? 8 : 3) }, () => {
      const [text, after] = this.statement(now, depth, groups, task);
      now = after;
      return text;
    });
    return [`{\n${parts.join('\n')}\n}`, now];
  }

  statement(now, depth, groups, task) {
    const joined = (tasks) => new Set([...now, ...tasks.flatMap(({ end }) => [...end])]);
    const dependence = { address: random(2), kind: ['in', 'out', 'inout'][random(3)] };
    const clause = `depend(${dependence.kind}: tokens[${dependence.address}])`;
    const predecessors = task.children.filter(
      ({ address, kind }) => address === dependence.address && (kind !== 'in' || dependence.kind !== 'in'),
    );
    const choice = random(depth > 2 ? 4 : 12);
    if (choice < 4) {
      const access = { variable: random(VARIABLES), write: random(3) === 0, before: now };
      this.accesses.push(access);
      return [`${access.write ? 'put' : 'get'}(&v${access.variable});`, new Set([...now, access])];
    }
    if (choice === 4) return ['#pragma omp taskwait', joined(task.children)];
    if (choice === 5) return [`#pragma omp taskwait ${clause}`, joined(predecessors)];
    if (choice === 6) {
      const group = [];
      const [text, after] = this.body(now, depth + 1, [...groups, group], task);
      return [`#pragma omp taskgroup\n${text}`, new Set([...after, ...joined(group)])];
    }
    const [depends, undeferred] = [random(3) > 0, random(8) === 0];
    const [text, end] = this.body(depends ? joined(predecessors) : now, depth + 1, groups);
    for (const list of [task.children, ...groups]) list.push({ ...(depends ? dependence : {}), end });
    return [`#pragma omp task ${depends ? clause : ''} ${undeferred ? 'if(0)' : ''}\n${text}`, undeferred ? end : now];
  }

  racyVariables() {
    const racy = this.accesses.filter((later, index) =>
      this.accesses
        .slice(0, index)
        .some(
          (earlier) =>
            earlier.variable === later.variable && (earlier.write || later.write) && !later.before.has(earlier),
        ),
    );
    return [...new Set(racy.map(({ variable }) => `v${variable}`))].sort();
  }
}

const programs = Array.from({ length: PROGRAMS }, () => {
  const generator = new Generator();
  return { text: generator.body(new Set(), 0, [])[0], racy: generator.racyVariables() };
});

const compiled = await compileText(`#include <stdlib.h>
  int v0, v1, v2, v3, tokens[2];
  #define put(variable) (*(variable) = 1)
  #define get(variable) ((void)*(volatile int *)(variable))
  ${programs.map(({ text }, number) => `static void p${number}(void) ${text}`).join('\n')}
  static void (*const bodies[])(void) = {${programs.map((_, number) => `p${number}`)}};
  int main(int argc, char **argv) {
    #pragma omp parallel num_threads(2)
    #pragma omp master
    bodies[atoi(argv[1])]();
  }`);

const wrong = programs.flatMap(({ text, racy }, number) => {
  const { findings, doubt } = observe(compiled, { args: [String(number)], budgets: { memory: 2 ** 20 } });
  const found = [...new Set(findings.map(({ variable }) => variable))].sort();
  return doubt === undefined && found.join() === racy.join() ? [] : [{ text, racy, found, doubt }];
});

t.same(wrong.slice(0, 1), [], 'races on exactly the variables with unordered accesses');
const withRaces = programs.filter(({ racy }) => racy.length > 0).length;
t.ok(withRaces > PROGRAMS / 10 && withRaces < PROGRAMS * 0.9, 'on programs of both kinds');
