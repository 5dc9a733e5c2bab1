import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import {
  buildReport, exitCode, mergeReports, readBaseline, readReport, renderBaseline, renderReport,
} from '../../build/report/index.js';
import { race, region, results, RICH_FILES, richResults } from './sample.js';

/** One race for each line that assigns `x`, in the region of the first directive. */
function reportOn(folder, name, source, options) {
  const file = join(folder, name);
  writeFileSync(file, source);
  const lines = source.split('\n');
  const directive = lines.findIndex((line) => /omp parallel/.test(line)) + 1;
  const findings = lines.flatMap((line, at) => (/x =/.test(line) ? race(file, directive, 'x', [[at + 1, 1]]) : []));
  return buildReport(results(findings, [region(file, directive, 'race')]), { folder, ...options });
}

t.test('comments', async (t) => {
  const folder = t.testdir();
  const ignore = 'ompcheck-ignore[data-race]: harmless';
  const left = (name, ...lines) => reportOn(folder, name, lines.join('\n')).findings.map((f) => f.locations[0].line);
  const parallel = '#pragma omp parallel';
  t.strictSame(left('a.c', parallel, `x = 1; // ${ignore}`, 'x = 2;'), [3]);
  t.strictSame(left('a.c', parallel, '{', `/* ${ignore}`, ' */', '', 'x = 1;', 'x = 2;'), [7]);
  t.strictSame(left('a.c', parallel, '{', `// ${ignore}`, 'f(1,', '  x = 1);', 'x = 2;'), [6]);
  t.strictSame(left('a.c', `// ${ignore}\r`, parallel, '{', 'x = 1;', 'x = 2;'), [], 'on the directive: all of it');
  t.strictSame(left('a.c', parallel, `x = "// ${ignore}";`), [2], 'a string is no comment');
  t.strictSame(left('a.cpp', parallel, `x = R"(" // ${ignore})";`, `x = 1'0; // ${ignore}'`), [2]);
  t.strictSame(left('a.c', parallel, 'x = 1; // ompcheck-ignore[lock-deadlock]: another rule'), [2]);
  t.strictSame(left('a.c', parallel, 'x = 1; // ompcheck-ignore[order-race, data-race]: both'), []);
  t.strictSame(left('a.f90', '!$omp parallel', `x = '! ${ignore}'`, `x = 1 ! ${ignore}`, 'x = 2'), [2, 4]);
  t.strictSame(left('a.f90', `! ${ignore}`, '!$omp parallel', 'y = 1', 'x = 2'), []);
  t.strictSame(left('a.f', 'c$omp parallel', `C     ${ignore}`, '      x = 1', '      x = 2'), [4]);

  const report = reportOn(folder, 'a.c', `${parallel}\nx = 1; /* ${ignore} */`);
  t.strictSame(report.suppressed[0].suppression, { by: 'comment', reason: 'harmless' });
  t.equal(await renderReport(report, 'text', { folder }), '1 region: 1 race; 1 finding suppressed\n');
  t.equal(exitCode(report, 'unknown'), 0);

  const warnings = [];
  const faulty = `${parallel}\nx = 1; // ompcheck-ignore[data-race]\nx = 2; // ompcheck-ignore[race]: typo`;
  t.equal(reportOn(folder, 'a.c', faulty, { warn: (message) => warnings.push(message) }).findings.length, 2);
  t.match(warnings, [/^a.c:2: .*\[rule\]: reason/, /^a.c:3: .*no rule 'race'/]);
});

t.test('excluded paths', async (t) => {
  const callback = race('/src/a.c', 9, 'y', [[3, 1]]);
  callback.region.file = '/vendor/b.h';
  const given = results(
    [race('/vendor/b.h', 1, 'x', [[2, 1]]), callback],
    [region('/vendor/b.h', 1, 'race'), region('/vendor/b.h', 5, 'unknown'), region('/vendor/b.h', 9, 'race')],
  );
  const report = buildReport(given, { folder: '/', isExcluded: (file) => file.startsWith('/vendor/') });
  t.strictSame(report.findings.map(({ variable }) => variable), ['y'], "a race in the user's callback stays");
  t.match(await renderReport(report, 'text', { folder: '/' }), '1 race; 1 finding suppressed; 2 regions excluded');
});

t.test('a baseline survives moved lines and a moved checkout, and hides nothing new', async (t) => {
  const folder = t.testdir({ old: {}, moved: { src: {} } });
  const file = join(folder, 'baseline.json');
  writeFileSync(file, renderBaseline(reportOn(join(folder, 'old'), 'a.c', '#pragma omp parallel\nx = f(1,2);')));
  const baseline = await readBaseline(file);
  const edited = '\n\n#pragma omp parallel private(t)\nx = 5;\n\tx = f(1, 2); // why\nx = f(1,2);';
  const report = reportOn(join(folder, 'moved'), 'src/a.c', edited, { baseline });
  t.strictSame(report.suppressed.map(({ locations }) => locations[0].line), [5]);
  t.strictSame(report.findings.map(({ locations }) => locations[0].line), [4, 6]);
  t.equal(JSON.parse(renderBaseline(report)).findings.length, 3, 'a new baseline keeps what the old one hid');
  writeFileSync(file, '{"version": 2}');
  await t.rejects(readBaseline(file), /baseline.json:1:2: 'version' is 2, but this ompcheck reads version 1/);
});

t.test("a lambda's place is no part of a fingerprint", async (t) => {
  const [first, second] = ['/old/a.cpp:2:9', '/new (1)/a.cpp:7:9'].map((place) => {
    const finding = race('/a.cpp', 1, 'x', [[1, 1]]);
    finding.region.function = `each<(lambda at ${place})>`;
    return buildReport(results([finding]), { folder: '/' }).findings[0].fingerprint;
  });
  t.equal(first, second);
});

t.test('merged shards equal the whole', async (t) => {
  const folder = t.testdir(RICH_FILES);
  const whole = richResults(folder);
  for (const each of whole.regions) delete each.graph;
  const shards = [];
  for (const index of [1, 0]) {
    const part = (list) => list.filter((_, at) => at % 2 === index);
    const report = buildReport(results(part(whole.findings), part(whole.regions), whole.errors), { folder });
    writeFileSync(join(folder, 'shard.json'), await renderReport(report, 'json', { folder }));
    shards.push(await readReport(join(folder, 'shard.json')));
  }
  t.equal(JSON.stringify(mergeReports([...shards, shards[0]])), JSON.stringify(buildReport(whole, { folder })));

  const headers = ['race-free', 'unknown'].map((verdict) => results([], [region('/a.h', 1, verdict)]));
  t.match(mergeReports(headers.map((each) => buildReport(each, { folder }))).regions, [{ verdict: 'unknown' }]);
  writeFileSync(join(folder, 'shard.json'), '{"version": 1, "findings": [],\n "regions": [{"file": 3}]}');
  await t.rejects(readReport(join(folder, 'shard.json')), /2:15: 'regions\[0\].file' must be a string, not 3/);
});
