import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { occurrencesOf } from '../../build/report/index.js';
import { checkJson, clang, flang, folderWith, mustRun, root } from '../support/ompcheck.js';

const sourceOf = (name) => readFileSync(join(root, 'tests/analysis/advice', name), 'utf8');

/** The marks of a kind, as `[line, text]`. */
function marksIn(source, kind) {
  return source.split('\n').flatMap((text, index) => {
    const mark = new RegExp(`(?://|!) ${kind} (.*)`).exec(text);
    return mark ? [[index + 1, mark[1]]] : [];
  });
}

const isAt = (line) => (finding) => finding.locations.some((location) => location.line === line);

function spell({ cure, fix }, line) {
  const edit = cure?.kind === 'drop-nowait' ? 'nowait' : /'(.*)'/.exec(fix?.description)?.[1];
  return `${edit} ${line - cure?.directive.line}`;
}

async function outputOf(name, cwd, flags) {
  const compiler = name.endsWith('.f90') ? [flang()] : [clang(), ...(name.endsWith('.cpp') ? ['-lstdc++'] : [])];
  await mustRun(compiler[0], [name, ...compiler.slice(1), ...flags, '-lm', '-o', 'program'], { cwd });
  return (await mustRun(join(cwd, 'program'), [], { cwd, env: { OMP_NUM_THREADS: '3' } })).stdout;
}

/** Each marked line must have a finding, whose help has the words of a HELP mark and none of those of a NOT mark. */
function checkHelp(t, source, findings) {
  for (const kind of ['HELP', 'NOT']) {
    for (const [line, mark] of marksIn(source, kind)) {
      const helps = occurrencesOf(findings).filter(isAt(line)).map(({ help }) => help ?? '');
      for (const words of mark.split('|')) {
        const isSaid = helps.some((help) => help.includes(words));
        t.ok(helps.length > 0 && isSaid === (kind === 'HELP'), `line ${line}: ${kind} ${words}`, { helps });
      }
    }
  }
}

for (const extension of ['c', 'cpp', 'f90']) {
  t.test(
    `clauses in .${extension}: each is the right one, and with them it computes what it did serially`,
    async (t) => {
      const name = `cured.${extension}`,
        source = sourceOf(name),
        cwd = folderWith({ [name]: source });
      const { findings } = (await checkJson([name], { cwd })).report;
      for (const [line, cure] of marksIn(source, 'CURE')) {
        const offered = findings.filter(isAt(line)).map((finding) => spell(finding, line));
        t.ok(offered.includes(cure), `line ${line}: ${cure}`, { offered });
      }
      const serial = await outputOf(name, cwd, []),
        { report } = await checkJson(['--fix', name], { cwd });
      t.strictSame(report.findings, []);
      t.strictSame([...new Set(report.regions.map(({ verdict }) => verdict))], ['race-free']);
      t.equal(await outputOf(name, cwd, ['-fopenmp']), serial);
    },
  );

  t.test(`no clause in .${extension} where it would change the result or miss the access`, async (t) => {
    const name = `refused.${extension}`,
      source = sourceOf(name);
    const { findings } = (await checkJson([name], { cwd: folderWith({ [name]: source }) })).report;
    t.strictSame(
      findings.flatMap(({ cure }) => cure ?? []),
      [],
    );
    checkHelp(t, source, findings);
  });

  t.test(`no advice in .${extension} whose premise fails`, async (t) => {
    const name = `withheld.${extension}`,
      source = sourceOf(name);
    checkHelp(t, source, (await checkJson([name], { cwd: folderWith({ [name]: source }) })).report.findings);
  });
}

t.test('the clauses do not depend on the version of clang', async (t) => {
  const cwd = folderWith({ 'cured.c': sourceOf('cured.c') });
  const curesWith = async (version) =>
    (await checkJson(['--clang', clang(version), 'cured.c'], { cwd })).report.findings.map(
      ({ fix }) => fix?.description,
    );
  t.strictSame(await curesWith(14), await curesWith(22));
});
