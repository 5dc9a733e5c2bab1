// Random OpenMP programs, each with the truth about it by brute force. The oracles share no code with the analysis.
import fc from 'fast-check';

const integer = (min, max) => fc.integer({ min, max });
const range = (from, to, step = 1) =>
  Array.from({ length: Math.max(0, Math.ceil((to - from) / step)) }, (_, n) => from + n * step);
const clash = (one, other) => (one.writes || other.writes) && one.cells.some((cell) => other.cells.includes(cell));

// Affine loops.

const ORIGIN = 200;
const affine = fc.record({ i: integer(-3, 6), j: integer(-2, 2), constant: integer(-4, 4) });
const valueOf = (form, i, j) => form.i * i + form.j * j + form.constant;
const spell = (form) => `(${form.i} * i + ${form.j} * j + ${form.constant})`;

const GUARDS = {
  none: [() => '1', () => true],
  above: [(form) => `${spell(form)} > 3`, (form, i, j) => valueOf(form, i, j) > 3],
  equal: [(form) => `${spell(form)} == 4`, (form, i, j) => valueOf(form, i, j) === 4],
  even: [(form) => `${spell(form)} % 2 == 0`, (form, i, j) => valueOf(form, i, j) % 2 === 0],
};
const SUBSCRIPTS = {
  plain: [spell, valueOf],
  halved: [(form) => `${spell(form)} / 2`, (form, i, j) => Math.trunc(valueOf(form, i, j) / 2)],
  wrapped: [(form) => `${spell(form)} % 7`, (form, i, j) => valueOf(form, i, j) % 7],
  clamped: [(form) => `(${spell(form)} < 9 ? ${spell(form)} : 9)`, (form, i, j) => Math.min(valueOf(form, i, j), 9)],
};
const INNER_BOUNDS = {
  fixed: ['3', () => 3],
  one: ['1', () => 1],
  triangle: ['i', (i) => i],
  tile: ['(i < 2 ? i + 1 : 2)', (i) => Math.min(i + 1, 2)],
};

const statement = fc.record({
  writes: fc.boolean(),
  index: affine,
  test: affine,
  subscript: fc.constantFrom('plain', 'plain', 'plain', ...Object.keys(SUBSCRIPTS)),
  guard: fc.constantFrom('none', 'none', ...Object.keys(GUARDS)),
});

function affineLoop({ first, count, step, downwards, inner, statements, schedule }) {
  const iterations = range(first, first + count, step);
  const head = downwards
    ? `int i = ${iterations.at(-1)}; i >= ${first}; i -= ${step}`
    : `int i = ${first}; i < ${first + count}; i += ${step}`;
  const lines = statements.map(({ writes, index, subscript, guard, test }, number) => {
    const element = `a[${ORIGIN} + ${SUBSCRIPTS[subscript][0](index)}]`;
    return `if (${GUARDS[guard][0](test)}) ${writes || number === 0 ? `${element} = i` : `own += ${element}`};`;
  });
  const accessesOf = (i) =>
    range(0, INNER_BOUNDS[inner][1](i)).flatMap((j) =>
      statements
        .map((one, number) => ({ ...one, writes: one.writes || number === 0 }))
        .filter(({ guard, test }) => GUARDS[guard][1](test, i, j))
        .map(({ writes, index, subscript }) => ({ writes, cells: [SUBSCRIPTS[subscript][1](index, i, j) + 0] })),
    );
  return {
    body: [
      `#pragma omp parallel for schedule(${schedule})`,
      `for (${head}) {`,
      'int own = 0;',
      `for (int j = 0; j < ${INNER_BOUNDS[inner][0]}; j++) {`,
      ...lines,
      '}}',
    ],
    racy: iterations.some((i) =>
      iterations.some(
        (other) => other < i && accessesOf(i).some((one) => accessesOf(other).some((two) => clash(one, two))),
      ),
    ),
  };
}

export const affineLoops = fc
  .record({
    first: integer(-2, 3),
    count: integer(2, 8),
    step: integer(1, 3),
    downwards: fc.boolean(),
    inner: fc.constantFrom(...Object.keys(INNER_BOUNDS)),
    statements: fc.array(statement, { minLength: 1, maxLength: 3 }),
    schedule: fc.constantFrom('static', 'dynamic', 'guided', 'static, 1'),
  })
  .map(affineLoop);

// Barriers, `nowait` and locks.

const THREADS = 3;
const ITERATIONS = 4;

const access = fc.record({ writes: fc.boolean(), array: integer(0, 2), shift: integer(0, 1), byTurn: fc.boolean() });
const construct = fc.record({
  kind: fc.constantFrom('static', 'static', 'dynamic', 'single', 'master', 'all', 'own', 'barrier'),
  nowait: fc.boolean(),
  access,
  lock: fc.constantFrom('', '', '', 'critical', 'critical(other)', 'lock', 'atomic'),
});

function accessLines({ writes, array, shift, byTurn }, index, lock = '') {
  const element = `a[${16 * array + shift} + ${index}${byTurn ? ' + turn' : ''}]`,
    plain = writes ? `${element} = 1;` : `own = ${element};`;
  if (lock === 'lock') return ['{ int own; omp_set_lock(&lock);', plain, 'omp_unset_lock(&lock); }'];
  return [
    '{ int own;',
    ...(lock === '' ? [] : [`#pragma omp ${lock === 'atomic' ? `atomic ${writes ? 'write' : 'read'}` : lock}`]),
    plain,
    '}',
  ];
}

function constructLines({ kind, nowait, access, lock }) {
  const clause = nowait ? ' nowait' : '';
  if (kind === 'barrier') return ['#pragma omp barrier'];
  if (kind === 'all' || kind === 'own') return accessLines(access, kind === 'own' ? 'omp_get_thread_num()' : '0', lock);
  if (kind === 'single' || kind === 'master')
    return [`#pragma omp ${kind}${kind === 'single' ? clause : ''}`, ...accessLines(access, '0', lock)];
  return [
    `#pragma omp for schedule(${kind})${clause}`,
    `for (int i = 0; i < ${ITERATIONS}; i++)`,
    ...accessLines(access, 'i', lock),
  ];
}

/** Two pieces of work with the same `runner` are surely on one thread; any others may be on two. */
function workOf({ kind, access, lock }, turn, instance, phase) {
  const piece = (runner, index) => ({
    runner,
    phase,
    lock,
    writes: access.writes,
    cells: [16 * access.array + access.shift + index + (access.byTurn ? turn : 0)],
  });
  if (kind === 'all' || kind === 'own')
    return range(0, THREADS).map((thread) => piece(`thread ${thread}`, kind === 'own' ? thread : 0));
  if (kind === 'single' || kind === 'master') return [piece(kind === 'master' ? 'thread 0' : `single ${instance}`, 0)];
  return kind === 'barrier'
    ? []
    : range(0, ITERATIONS).map((i) => piece(kind === 'static' ? `static ${i}` : `dynamic ${instance} ${i}`, i));
}

function phasedRegion({ before, inside, turns, after }) {
  const run = [[before, 0], ...range(0, turns).map((turn) => [inside, turn]), [after, 0]].flatMap(([list, turn]) =>
    list.map((one) => [one, turn]),
  );
  let phase = 0;
  const work = run.flatMap(([one, turn], instance) => {
    const pieces = workOf(one, turn, instance, phase);
    if (one.kind === 'barrier' || (['static', 'dynamic', 'single'].includes(one.kind) && !one.nowait)) phase++;
    return pieces;
  });
  const lines = (list) => list.flatMap(constructLines);
  return {
    body: [
      `#pragma omp parallel num_threads(${THREADS})`,
      '{ const int turn = 0;',
      ...lines(before),
      `for (int turn = 0; turn < ${turns}; turn++) {`,
      ...lines(inside),
      '}',
      ...lines(after),
      '}',
    ],
    racy: work.some((one) =>
      work.some(
        (other) =>
          one.phase === other.phase &&
          one.runner !== other.runner &&
          clash(one, other) &&
          (one.lock === '' || one.lock !== other.lock),
      ),
    ),
  };
}

const constructs = (maxLength) => fc.array(construct, { maxLength });
export const phasedRegions = fc
  .record({ before: constructs(2), inside: constructs(3), turns: integer(1, 3), after: constructs(1) })
  .map(phasedRegion);

// Trees of tasks.

const dependence = fc.record({
  type: fc.constantFrom('in', 'in', 'out', 'inout'),
  on: integer(0, 1),
  byTurn: fc.boolean(),
});
const { block } = fc.letrec((tie) => ({
  block: fc.array(tie('item'), { minLength: 1, maxLength: 3 }),
  item: fc.oneof(
    { maxDepth: 3, depthSize: 'small' },
    { weight: 3, arbitrary: fc.record({ kind: fc.constant('access'), access }) },
    { weight: 1, arbitrary: fc.record({ kind: fc.constant('taskwait') }) },
    {
      weight: 5,
      arbitrary: fc.record({
        kind: fc.constant('task'),
        deferred: fc.constantFrom(true, true, true, false),
        dependences: fc.array(dependence, { maxLength: 2 }),
        body: tie('block'),
      }),
    },
    { weight: 1, arbitrary: fc.record({ kind: fc.constant('taskgroup'), body: tie('block') }) },
  ),
}));

function itemLines(item) {
  if (item.kind === 'access') return accessLines(item.access, '0');
  if (item.kind === 'taskwait') return ['#pragma omp taskwait'];
  const clauses = (item.dependences ?? [])
    .map(({ type, on, byTurn }) => ` depend(${type} : d[${on}${byTurn ? ' + turn' : ''}])`)
    .join('');
  return [
    `#pragma omp ${item.kind}${clauses}${item.deferred === false ? ' if(0)' : ''}`,
    '{',
    ...item.body.flatMap(itemLines),
    '}',
  ];
}

/** Runs the items as a task would. Each event holds the set of all that happen before it. */
function runItems(items, turn, task, events) {
  const after = (...sets) => new Set(sets.flatMap((set) => [...set]));
  for (const item of items) {
    if (item.kind === 'access') {
      const { writes, array, shift, byTurn } = item.access;
      const event = { writes, cells: [16 * array + shift + (byTurn ? turn : 0)], past: task.past };
      events.push(event);
      task.past = after(task.past, [event]);
    } else if (item.kind === 'taskwait') {
      task.past = after(task.past, ...task.children.map((child) => child.past));
    } else if (item.kind === 'taskgroup') {
      const first = task.children.length,
        below = (child) => [child.past, ...child.children.flatMap(below)];
      runItems(item.body, turn, task, events);
      task.past = after(task.past, ...task.children.slice(first).flatMap(below));
    } else {
      const uses = item.dependences.map(({ type, on, byTurn }) => ({
        writes: type !== 'in',
        cells: [on + (byTurn ? turn : 0)],
      }));
      const awaited = task.children.filter((sibling) =>
        sibling.uses.some((use) => uses.some((own) => clash(use, own))),
      );
      const child = { uses, children: [], past: after(task.past, ...awaited.map((sibling) => sibling.past)) };
      runItems(item.body, turn, child, events);
      task.children.push(child);
      if (!item.deferred) task.past = child.past;
    }
  }
}

function taskTree({ inside, turns, after }) {
  const events = [],
    creator = { past: new Set(), children: [] };
  for (const turn of range(0, turns)) runItems(inside, turn, creator, events);
  runItems(after, 0, creator, events);
  return {
    body: [
      '#pragma omp parallel',
      '#pragma omp single',
      '{ const int turn = 0;',
      `for (int turn = 0; turn < ${turns}; turn++) {`,
      ...inside.flatMap(itemLines),
      '}',
      ...after.flatMap(itemLines),
      '}',
    ],
    racy: events.some((later, index) =>
      events.slice(0, index).some((earlier) => clash(earlier, later) && !later.past.has(earlier)),
    ),
  };
}

export const taskTrees = fc.record({ inside: block, turns: integer(1, 3), after: block }).map(taskTree);

/** One program with a function for each case, and the line on which each case's region starts. */
export function programOf(cases) {
  const lines = ['#include <omp.h>', `int a[${2 * ORIGIN}], d[8];`, 'omp_lock_t lock;'];
  const starts = cases.map(({ body }, number) => {
    const start = lines.push(`void case${number}(void) {`) + 1;
    lines.push(...body, '}');
    return start;
  });
  lines.push('int main(void) {', 'omp_init_lock(&lock);', ...cases.map((_, number) => `case${number}();`), '}');
  return { source: `${lines.join('\n')}\n`, starts };
}
