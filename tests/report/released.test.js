// The files in released/ were written by the first release, whose names, pairs and grouping differ from today's.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { occurrencesOf } from '../../build/report/index.js';
import { checkJson, folderWith, ompcheck, root } from '../support/ompcheck.js';

const cwd = join(root, 'tests');
const released = (name) => join(cwd, 'report/released', name);
const read = (file) => readFileSync(file, 'utf8');
const PROGRAMS = [
  'report/programs/names.cpp', 'report/programs/names.f90', 'report/programs/kernels.cpp',
  'report/programs/pairs.c', 'analysis/advice/cured.c', 'analysis/advice/refused.c',
];
const NEW_RULES = ['--disable', 'data-sharing,data-mapping'];

for (const program of PROGRAMS) {
  t.test(`its baseline still hides the races of ${program}`, async (t) => {
    const baseline = released(`${program.split('/').at(-1)}.baseline.json`);
    const args = [program, '--baseline', baseline, ...NEW_RULES, '--', '-Ireport/programs/library'];
    const { report } = await checkJson(args, { cwd });
    t.strictSame(report.findings.map(({ variable, locations }) => `${variable} ${locations[0].line}`), []);
    t.ok(report.suppressed.length > 0);
  });
}

t.test('its saved report opens whole, and serves as a baseline', async (t) => {
  const saved = released('names.cpp.report.json');
  const { findings, regions } = JSON.parse(read(saved));
  const { report } = await checkJson(['merge', saved], { cwd });
  const inOrder = (list) => list.toSorted((a, b) => a.fingerprint.localeCompare(b.fingerprint));
  t.equal(report.findings.length, findings.length);
  t.strictSame(inOrder(occurrencesOf(report.findings)), inOrder(findings));
  t.strictSame(report.regions, regions);
  for (const format of ['text', 'sarif', 'html']) {
    const { stdout, code } = await ompcheck(['merge', saved, '--format', format], { cwd });
    t.ok(code === 1 && stdout.match(/data race on/g).length >= findings.length, format);
  }
  t.equal((await ompcheck([PROGRAMS[0], '--baseline', saved, ...NEW_RULES], { cwd })).code, 0);
});

t.test('a race that it showed by another pair of lines is the same race', async (t) => {
  const baseline = JSON.parse(read(released('pairs.c.baseline.json')));
  const exact = join(folderWith({ 'exact.json': JSON.stringify({ ...baseline, exact: true }) }), 'exact.json');
  const { report } = await checkJson([PROGRAMS[3], '--baseline', exact, ...NEW_RULES], { cwd });
  t.ok(report.findings.length > 0, "today's fingerprints alone would not do");
});

t.test('it hides no race that is new, even on an accepted variable', async (t) => {
  const source = read(join(cwd, 'analysis/advice/cured.c'));
  const folder = folderWith({ 'cured.c': source });
  const args = ['cured.c', '--baseline', released('cured.c.baseline.json'), ...NEW_RULES];
  const [{ variable, locations }] = (await checkJson(['cured.c'], { cwd: folder })).report.findings;
  const lines = source.split('\n');
  const added = `\n#pragma omp parallel\n${variable} = 77;\n`;
  const end = lines.findIndex((line, index) => index >= locations[0].line && /^ {2}(return|printf)/.test(line));
  writeFileSync(join(folder, 'cured.c'), lines.toSpliced(end, 0, added).join('\n'));
  const { report } = await checkJson(args, { cwd: folder });
  t.strictSame(report.findings.map((finding) => [finding.variable, finding.locations[0].line]), [[variable, end + 3]]);
});
