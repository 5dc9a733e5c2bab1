import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { applyFixes, suggestFixes } from '../../build/fix/index.js';
import { buildReport, renderReport } from '../../build/report/index.js';
import { race, region, results } from '../report/sample.js';

/**
 * Stands in for the analysis: below a directive, each `name = 1` races unless the directive makes it private. Some
 * names misbehave when they are made private.
 */
function checker(folder, name) {
  const file = join(folder, name);
  return async (edited) => {
    const found = results([]);
    const lines = (edited?.get(file) ?? readFileSync(file)).toString('latin1').split('\n');
    lines.forEach((text, index) => {
      if (!/omp parallel/.test(text)) return;
      const line = index + 1;
      const continued = text.endsWith('&') ? 1 : 0;
      const privates = /private\((.*?)\)/.exec(text + (continued ? lines[line] : ''))?.[1].split(', ') ?? [];
      const racing = lines[line + continued]
        .match(/\w+(?= = 1)/g)
        .filter((variable) => !privates.includes(variable) || variable === 'stubborn');
      const directive = { file, line, column: 1 };
      found.findings.push(
        ...racing.map((variable) =>
          race(file, line, variable, [[line + continued + 1, 1]], {
            cure: { kind: 'add-clause', directive, clause: 'private', variable },
          }),
        ),
      );
      if (privates.includes('harmful')) found.findings.push(race(file, line, 'other', [[line + 1, 1]]));
      if (privates.includes('illegal')) found.errors.push({ file, message: 'does not compile' });
      if (privates.includes('fatal')) throw new Error('the check failed');
      const verdict = privates.includes('opaque') ? 'unknown' : racing.length > 0 ? 'race' : 'race-free';
      found.regions.push(region(file, line, verdict, verdict === 'unknown' ? { reason: 'budget spent' } : {}));
    });
    return buildReport(found, { folder, edited });
  };
}

async function fix(t, source, name = 'a.c') {
  const folder = t.testdir({ [name]: Buffer.from(source, 'latin1') });
  const check = checker(folder, name);
  const outcome = await applyFixes(await check(), folder, { check, write: writeFileSync }).catch((error) => ({
    error,
  }));
  return { ...outcome, source: readFileSync(join(folder, name), 'latin1') };
}

t.test('several variables on one directive, in a Latin-1 file with CRLF', async (t) => {
  const { source, report, messages } = await fix(t, '#pragma omp parallel shared(a, b, c) // é\r\na = 1; c = 1;\r\n');
  t.equal(source, '#pragma omp parallel shared(b) private(a, c) // é\r\na = 1; c = 1;\r\n');
  t.strictSame(report.findings, []);
  t.strictSame(messages, ["a.c:1: fixed: add 'private(a)'", "a.c:1: fixed: add 'private(c)'"]);
});

t.test('an added line does not misplace the edits below it', async (t) => {
  const long = `!$omp parallel shared(${'a'.repeat(105)})`;
  const { source } = await fix(t, `${long}\nx = 1; y = 1\n!$omp parallel\nz = 1\n`, 'a.f90');
  t.equal(source, `${long} &\n!$omp& private(x, y)\nx = 1; y = 1\n!$omp parallel private(z)\nz = 1\n`);
});

for (const [variable, objection] of Object.entries({
  stubborn: 'the finding remains',
  harmful: "it brings a new finding: data race on 'other'",
  illegal: 'the edited source does not compile',
  opaque: 'the edited region cannot be fully analysed: budget spent',
})) {
  t.test(`an edit is taken back when ${objection}`, async (t) => {
    const { source, report, messages } = await fix(t, `#pragma omp parallel\n${variable} = 1; x = 1;\n`);
    t.equal(source, `#pragma omp parallel private(x)\n${variable} = 1; x = 1;\n`);
    t.strictSame(
      report.findings.map((finding) => finding.variable),
      [variable],
    );
    t.equal(messages[1], `a.c:1: not applied: add 'private(${variable})': ${objection}`);
  });
}

t.test('a check that fails leaves the source as it was', async (t) => {
  const original = '#pragma omp parallel\nfatal = 1;\n';
  const { source, error } = await fix(t, original);
  t.equal(error.message, 'the check failed');
  t.equal(source, original);
});

t.test('a file that changes meanwhile is left as it is', async (t) => {
  const folder = t.testdir({ 'a.c': '#pragma omp parallel\nx = 1;\n' });
  const checkOnce = checker(folder, 'a.c');
  const check = (edited) => checkOnce(edited).finally(() => writeFileSync(join(folder, 'a.c'), 'int mine;'));
  const { messages } = await applyFixes(await checkOnce(), folder, { check, write: writeFileSync });
  t.match(messages, [/not applied.*changed by another program/]);
  t.equal(readFileSync(join(folder, 'a.c'), 'utf8'), 'int mine;');
});

t.test('a report shows the edit', async (t) => {
  const folder = t.testdir({ 'a.c': '#pragma omp parallel // why\nx = 1;\n' });
  const report = suggestFixes(await checker(folder, 'a.c')(), folder);
  const { edits } = report.findings[0].fix;
  t.strictSame(edits, [{ file: 'a.c', line: 1, column: 22, endColumn: 22, text: 'private(x) ' }]);
  t.match(
    await renderReport(report, 'text', { folder }),
    "a.c:1:22: note: fix: add 'private(x)'\n    1 | #pragma omp parallel private(x) // why\n",
  );
});
