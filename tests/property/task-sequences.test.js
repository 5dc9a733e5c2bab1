// Long runs of sibling tasks, which are ordered in bulk, against a run of each program with happens-before sets.
// Accesses are taken out of a random program until it is clean, so that its racy twin has one access too many.
import t from 'tap';
import { randomSource } from '../explore/harness.js';
import { analyseText } from '../support/labelled.js';

const random = randomSource(Number(process.env.OMPCHECK_SEED ?? 1)),
  CASES = Number(process.env.OMPCHECK_CASES ?? 50);
const pick = (...items) => items[random(items.length)];

const dependence = () => ({ type: pick('in', 'inout', 'inout'), token: pick('0', '0', '1', 't + 1') });

function statement(depth) {
  const when = random(6) === 0 ? pick('p', 'q') : undefined,
    choice = random(depth > 1 ? 1 : depth === 1 ? 3 : 14);
  if (choice < 2) return { kind: 'access', cell: random(2), writes: random(2) === 0 };
  if (choice === 3) return { kind: 'taskwait', when, dependences: random(2) ? [dependence()] : undefined };
  if (choice === 4) return { kind: 'taskgroup', when, body: [statement(1), statement(1)] };
  const body = Array.from({ length: 1 + random(2) }, () => statement(depth + 1));
  return { kind: 'task', when, body, dependences: Array.from({ length: pick(0, 1, 1, 1, 2, 2) }, dependence) };
}

function print({ kind, when, body = [], dependences = [], cell, writes, dropped }) {
  if (kind === 'access') return dropped ? '' : writes ? `v[${cell}] = 1;` : `{ volatile int seen = v[${cell}]; }`;
  const clauses = dependences.map(({ type, token }) => `depend(${type}: token[${token}])`).join(' ');
  const text = `#pragma omp ${kind} ${clauses}${kind === 'taskwait' ? '' : `\n{\n${body.map(print).join('\n')}\n}`}`;
  return when ? `if (${when}) {\n${text}\n}` : text;
}

/** Returns the accesses that are over at the end of the body. `run` gathers all accesses with what precedes them. */
function execute(body, over, children, groups, run) {
  const joined = (tasks) => new Set([...over, ...tasks.flatMap(({ end }) => [...end])]);
  for (const step of body.filter(({ when, dropped }) => !dropped && (when === undefined || run[when]))) {
    const own = step.dependences?.map(({ type, token }) => ({
      type,
      token: token === 't + 1' ? run.t + 1 : Number(token),
    }));
    const conflicts = (one) =>
      own.some(({ type, token }) => token === one.token && (type !== 'in' || one.type !== 'in'));
    const awaited = own === undefined ? children : children.filter(({ dependences }) => dependences.some(conflicts));
    if (step.kind === 'access') {
      const access = { step, over };
      run.accesses.push(access);
      over = new Set([...over, access]);
    } else if (step.kind === 'taskwait') {
      over = joined(awaited);
    } else if (step.kind === 'taskgroup') {
      const group = [];
      over = execute(step.body, over, children, [...groups, group], run);
      over = joined(group);
    } else {
      const task = { dependences: own, end: execute(step.body, joined(awaited), [], groups, run) };
      for (const list of [children, ...groups]) list.push(task);
    }
  }
  return over;
}

function racingStep({ body, turns }) {
  for (const [p, q] of [
    [0, 0],
    [0, 1],
    [1, 0],
    [1, 1],
  ]) {
    const run = { p, q, accesses: [] },
      children = [];
    let over = new Set();
    for (run.t = 0; run.t < turns; run.t++) over = execute(body, over, children, [], run);
    const racing = run.accesses.find(({ step, over }, index) =>
      run.accesses
        .slice(0, index)
        .some((other) => other.step.cell === step.cell && (step.writes || other.step.writes) && !over.has(other)),
    );
    if (racing !== undefined) return racing.step;
  }
  return undefined;
}

function source({ body, turns }, name) {
  return `void ${name}(int p, int q) {\n#pragma omp parallel\n#pragma omp single
${turns > 1 ? `for (int t = 0; t < ${turns}; t++) {` : '{ const int t = 0;'}\n${body.map(print).join('\n')}\n}\n}`;
}

const twins = Array.from({ length: CASES }, (_, number) => {
  const program = { body: Array.from({ length: 8 + random(20) }, () => statement(0)), turns: pick(1, 3) };
  let racy;
  for (let step = racingStep(program); step !== undefined; step = racingStep(program)) {
    racy = source(program, `racy${number}`);
    step.dropped = true;
  }
  return [{ text: source(program, `clean${number}`), racy: false }, ...(racy ? [{ text: racy, racy: true }] : [])];
}).flat();

const { regions } = await analyseText(`int v[2], token[4];\n${twins.map(({ text }) => text).join('\n')}`, {
  rules: ['data-race'],
});
const verdicts = regions.toSorted((one, other) => one.line - other.line).map(({ verdict }) => verdict);
const having = (racy, verdict) =>
  twins.filter((twin, index) => twin.racy === racy && verdicts[index] === verdict).map(({ text }) => text);
const shortest = (texts) => texts.sort((one, other) => one.length - other.length).slice(0, 1);
t.equal(verdicts.length, twins.length);
t.same(shortest(having(true, 'race-free')), [], 'no racy program is race-free');
t.same(shortest(having(false, 'race')), [], 'no clean program is a definite race');
t.ok(having(false, 'race-free').length > 0.8 * CASES, `${having(false, 'race-free').length} clean ones are proved`);
