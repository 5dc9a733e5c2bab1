// The search with all its reductions, against plain enumeration of every interleaving of random small programs.
import t from 'tap';
import { compileText, observe, randomSource } from './harness.js';

const PROGRAMS = Number(process.env.PROGRAMS ?? 80);
const random = randomSource(Number(process.env.SEED ?? 1));

/** Each thread has one register, `r`. Plain variables are only touched; flags are sequentially consistent. */
function randomStep(depth) {
  const [flag, value] = [random(2), random(3)];
  const inner = () => Array.from({ length: random(3) }, () => randomStep(depth + 1)).flat();
  switch (random(depth > 1 ? 7 : 13)) {
    case 0:
      return [{ op: 'store', flag, value }];
    case 1:
      return [{ op: 'load', flag }];
    case 2:
      return [{ op: 'add', flag }];
    case 3:
      return random(3) === 0 ? [{ op: 'await', flag, value: random(2) }] : [{ op: 'load', flag }];
    case 4:
      return [{ op: 'read', variable: 0 }];
    case 5:
      return [{ op: 'write', variable: depth > 0 ? 0 : random(2) }];
    case 6:
      return [{ op: 'store', flag, value: 1 }];
    case 7:
    case 8: {
      const body = inner();
      return [{ op: 'if', value, length: body.length }, ...body];
    }
    case 9:
      return random(3) === 0
        ? [
            { op: 'try', lock: flag },
            { op: 'if', value: 1, length: 1 },
            { op: 'unlock', lock: flag },
          ]
        : [];
    default: {
      const body = inner();
      if (body.some(({ lock }) => lock === flag)) return body;
      return [{ op: 'lock', lock: flag }, ...body, { op: 'unlock', lock: flag }];
    }
  }
}

function toC(steps) {
  const text = ({ op, flag, value, variable, lock, length }, index) =>
    ({
      store: `flags[${flag}] = ${value};`,
      load: `r = flags[${flag}];`,
      add: `flags[${flag}]++;`,
      await: `while (flags[${flag}] <= ${value}) {}`,
      read: `(void)*(volatile int *)&plain[${variable}];`,
      write: `plain[${variable}] = 1;`,
      if: `if (r != ${value}) goto LABEL${index + 1 + length};`,
      try: `r = omp_test_lock(&locks[${lock}]);`,
      lock: `omp_set_lock(&locks[${lock}]);`,
      unlock: `omp_unset_lock(&locks[${lock}]);`,
    })[op];
  const lines = steps.map((step, index) => `LABEL${index}: ${text(step, index)}`);
  return [...lines, `LABEL${steps.length}: return r;`].join('\n');
}

/** The state after one step of `thread`, or nothing if it cannot move. */
function advance(threads, state, thread) {
  const next = structuredClone(state);
  const { op, flag, value, lock, length } = threads[thread][next.positions[thread]++] ?? {};
  if (!op || (op === 'lock' && state.locks[lock]) || (op === 'await' && state.flags[flag] <= value)) return undefined;
  if (op === 'store') next.flags[flag] = value;
  if (op === 'add') next.flags[flag]++;
  if (op === 'load') next.registers[thread] = state.flags[flag];
  if (op === 'if' && state.registers[thread] !== value) next.positions[thread] += length;
  if (op === 'try') next.registers[thread] = 1 - state.locks[lock];
  if (lock !== undefined) next.locks[lock] = Number(op !== 'unlock');
  return next;
}

/** A race is two conflicting accesses that are both next in some state. */
function enumerate(threads) {
  const zeros = threads.map(() => 0);
  const states = new Set([JSON.stringify({ positions: zeros, registers: zeros, flags: [0, 0], locks: [0, 0] })]);
  const truth = { race: false, deadlock: false, outcomes: new Set() };
  for (const key of states) {
    const state = JSON.parse(key);
    const upcoming = threads.flatMap((steps, thread) => steps[state.positions[thread]] ?? []);
    truth.race ||= upcoming.some(
      (one) => one.op === 'write' && upcoming.some((other) => other !== one && other.variable === one.variable),
    );
    const successors = threads.flatMap((_, thread) => advance(threads, state, thread) ?? []);
    for (const successor of successors) states.add(JSON.stringify(successor));
    if (upcoming.length === 0) truth.outcomes.add([...state.flags, ...[...state.registers, 0].slice(0, 3)].join());
    else if (successors.length === 0 && upcoming.every(({ op }) => op === 'lock')) truth.deadlock = true;
  }
  return truth;
}

const programs = Array.from({ length: PROGRAMS }, () =>
  Array.from({ length: 2 + random(2) }, () => Array.from({ length: 2 + random(2) }, () => randomStep(0)).flat()),
);

const compiled = await compileText(`#include <omp.h>
  #include <stdio.h>
  #include <stdlib.h>
  _Atomic int flags[2];
  int plain[2], results[3];
  omp_lock_t locks[2];
  ${programs
    .flatMap((threads, number) =>
      threads.map((steps, thread) => `static int t${number}_${thread}(int r) {\n${toC(steps)}\n}`),
    )
    .join('\n')}
  static int (*const bodies[][3])(int) = {
    ${programs.map((threads, number) => `{${threads.map((_, thread) => `t${number}_${thread}`)}}`)}
  };
  int main(int argc, char **argv) {
    int number = atoi(argv[1]);
    omp_init_lock(&locks[0]);
    omp_init_lock(&locks[1]);
    #pragma omp parallel num_threads(bodies[number][2] ? 3 : 2)
    results[omp_get_thread_num()] = bodies[number][omp_get_thread_num()](0);
    printf("%d,%d,%d,%d,%d", flags[0], flags[1], results[0], results[1], results[2]);
  }`);

const seen = { races: 0, clean: 0, reduced: 0, full: 0 };
const wrong = programs.flatMap((threads, number) => {
  const truth = enumerate(threads);
  const options = { args: [String(number)], budgets: { memory: 2 ** 20 } };
  const { findings, printed, statistics, doubt } = observe(compiled, options);
  const found = (rule) => findings.some((finding) => finding.rule === rule);
  seen[truth.race ? 'races' : 'clean']++;
  if (number < 10) {
    seen.reduced += statistics['explore states'];
    seen.full += observe(compiled, { ...options, everyOrder: true }).statistics['explore states'];
  }
  const expected = [truth.race, truth.deadlock, truth.deadlock, [...truth.outcomes].sort()].join(' ');
  const actual = [found('data-race'), found('lock-deadlock'), doubt !== undefined, [...new Set(printed)].sort()].join(
    ' ',
  );
  return actual === expected ? [] : [{ expected, actual, doubt, threads: threads.map(toC) }];
});

t.same(wrong.slice(0, 2), [], 'the same races, deadlocks and final states');
t.ok(seen.races > PROGRAMS / 10 && seen.clean > PROGRAMS / 10, 'on programs of both kinds');
t.ok(seen.reduced < seen.full, 'in fewer states than without reduction');
