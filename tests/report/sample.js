// Results written by hand, for the tests of reports, fixes and scores.

import { join } from 'node:path';
import { buildReport, renderReport } from '../../build/report/index.js';

export const STENCIL = `${'\n'.repeat(11)}#pragma omp parallel for
    for (int j = 1; j < n; j++)
      b[i][j] = b[i][j - 1];
`;

export const GRAPH = {
  nodes: [
    { kind: 'entry', label: 'parallel', line: 12, phases: [0, 0] },
    { kind: 'construct', label: 'for', line: 12, phases: [0, null] },
    { kind: 'barrier', label: 'barrier', line: 14, phases: [1, null] },
    { kind: 'exit', label: 'end', line: 0, phases: [1, null] },
  ],
  edges: [[0, 1], [1, 2], [2, 1], [2, 3]],
  directives: {
    name: 'parallel', line: 12, variables: [{ name: 'b', sharing: 'shared' }, { name: 'n', sharing: 'shared' }],
    children: [{ name: 'for', line: 12, variables: [{ name: 'j', sharing: 'private' }], children: [] }],
  },
};

export const region = (file, line, verdict, rest) =>
  ({ file, line, column: 1, kind: 'parallel', verdict, assumptions: [], ...rest });

/** A race between a write and a read, each given as [line, column]. */
export function race(file, regionLine, variable, [write, read = write], rest) {
  const at = ([line, column], access) => ({ file, line, column, access, stack: [] });
  return {
    rule: 'data-race', certainty: 'definite', variable, message: `data race on '${variable}'`,
    locations: [at(write, 'write'), at(read, 'read')],
    region: { file, line: regionLine, column: 1, function: 'main', construct: 'parallel for' },
    ...rest,
  };
}

export const results = (findings, regions = [], errors = []) =>
  ({ findings, regions, errors, warnings: [], statistics: {} });

export function stencilResults(folder) {
  const file = join(folder, 'stencil.c');
  const finding = race(file, 12, 'b', [[14, 15], [14, 17]], {
    witness: 'iteration j=2 reads b[0][1] while iteration j=1 writes it',
    cause: "the dependence is carried by loop 'j'",
    help: "loop 'i' carries no dependence and can be the parallel one",
  });
  return results([finding], [region(file, 30, 'race-free'), region(file, 12, 'race'), region(file, 20, 'race-free')]);
}

export const HOSTILE = '</pre><script>document.title="owned"</script><img src=x>&lt;"\\N\x1b[2J\u009b\u202e';

/** Has a little of everything that a report can show. `HOSTILE` stands wherever users' text does. */
export function richResults(folder) {
  const file = join(folder, 'stencil.c');
  const odd = join(folder, 'a b#%é.c');
  const step = (line, note) => ({ file, line, column: 5, note });
  const base = stencilResults(folder);
  base.regions[1].graph = { ...GRAPH, nodes: GRAPH.nodes.with(1, { ...GRAPH.nodes[1], label: HOSTILE }) };
  base.findings.push(
    race(odd, 1, 't', [[2, 13]], {
      certainty: 'possible', witness: HOSTILE, condition: "no two entries of 'index' are equal",
      assertion: 'distinct(index)',
      cure: { kind: 'add-clause', directive: { file: odd, line: 1, column: 1 }, clause: 'private', variable: 't' },
    }),
    race(file, 12, '', [[14, 7]], {
      rule: 'barrier-deadlock', message: 'not all threads reach this barrier', likelihood: 0.9375,
      locations: [{ ...step(14, 'barrier'), stack: [{ file, line: 13, column: 5, function: 'sweep' }] }],
      paths: [[step(13, 'the condition is true')]],
      schedule: [{ ...step(13, 'enters'), thread: 'thread 0' }, { ...step(14, 'waits'), thread: 'thread 1' }],
    }),
  );
  base.regions.push(
    region(odd, 1, 'possible-race'), region(file, 40, 'unknown', { reason: `call of '${HOSTILE}' at ${file}:41` }),
    region(file, 50, 'race-free', { assumptions: ["'p' and 'q' do not overlap"] }),
  );
  base.errors.push({ file: join(folder, 'bad.c'), message: `does not compile\n${HOSTILE}` });
  return base;
}

export const RICH_FILES = { 'stencil.c': STENCIL, 'a b#%é.c': `#pragma omp parallel\n/* é */  t = 1; // ${HOSTILE}\n` };

export const render = (given, folder, format = 'text', options = {}) =>
  renderReport(buildReport(given, { folder, ...options }), format, { folder, ...options });
