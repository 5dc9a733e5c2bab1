import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import t from 'tap';
import { loadConfig, readAssertions } from '../../build/config/index.js';

const CONFIG = `{
  // Comments are allowed.
  "version": 1,
  "exclude": ["vendor", "src/généré/", "*.pb.cc", "./tools/**/*.f90"],
  "functions": {
    "pool_get": { "allocates": { "size": { "args": [1], "times": 8 } } },
    "spin": { "locks": 0, "reads": [{ "arg": 1, "size": 4 }], "returns": { "into": 1 } },
  },
  "assume": ["distinct(index)", { "file": "src/a.c", "that": "disjoint(p, q)" }]
}
`;

t.test('a config is found upward, and reads the same in every encoding', async (t) => {
  const folder = t.testdir({ src: { deep: {} } });
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  for (const content of [
    CONFIG, `\ufeff${CONFIG}`, CONFIG.replaceAll('\n', '\r\n'), Buffer.from(CONFIG, 'latin1'), utf16(CONFIG),
    utf16(`\ufeff${CONFIG}`), utf16(`\ufeff${CONFIG}`).swap16(), utf16(CONFIG).swap16(),
    CONFIG.normalize('NFD'), Buffer.concat([Buffer.from('// \xe9\n', 'latin1'), Buffer.from(CONFIG)]),
  ]) {
    writeFileSync(join(folder, 'ompcheck.json'), content);
    const config = await loadConfig(join(folder, 'src/deep'));
    t.strictSame(config.functions.pool_get, { allocates: { size: { args: [1], times: 8 } } });
    t.strictSame(config.assertions, [
      { kind: 'distinct', operands: ['index'] },
      { kind: 'disjoint', operands: ['p', 'q'], file: join(folder, 'src/a.c') },
    ]);
    const excluded = ['vendor/a.c', 'lib/vendor/.x/a.c', 'src/généré/a.c', 'src/m.pb.cc', 'tools/a/b.f90'];
    const kept = ['vendors/a.c', 'lib/src/généré/a.c', 'tools/a.c', '../a.c'];
    t.strictSame([...excluded, ...kept].filter((file) => config.isExcluded(join(folder, file))), excluded);
  }
});

t.test('errors name the place and the cause', async (t) => {
  const folder = t.testdir();
  const faults = {
    '': /c.json: the file is empty/,
    '[]': /c.json:1:1: the content must be an object, not a list/,
    '{}': /c.json:1:1: 'version' is missing; it must be 1/,
    '{"version": 7, "novel": 1}': /'version' is 7, but this ompcheck reads version 1/,
    '{"version": 1,\r\n  "exclude": ["a" "b"]}': /c.json:2:19: not valid JSON/,
    '{"version": 1,\n "exlude": []}': /c.json:2:2: 'exlude' is not a known field; these are: .*exclude/,
    '{"version": 1, "exclude": [""]}': /'exclude\[0\]' must be a path or a glob/,
    '{"version": 1, "functions": {"f": {"writes": [{"arg": -1}]}}}': /1:48: 'functions.f.writes\[0\].arg' must/,
    '{"version": 1, "assume": ["unique(a)"]}': /1:27: 'assume\[0\]' is no assertion: 'unique' is not one of/,
    '{"version": 1, "assume": ["at-most(a, many)"]}': /must have the form at-most\(array, 64\)/,
    ['['.repeat(100_000)]: /c.json.*not valid JSON/,
  };
  for (const [content, message] of Object.entries(faults)) {
    writeFileSync(join(folder, 'c.json'), content);
    await t.rejects(loadConfig(folder, 'c.json'), { name: 'InputError', message });
  }
  await t.rejects(loadConfig(folder, 'gone.json'), /gone.json: cannot read: no such file/);
});

t.test('assertions in comments', async (t) => {
  const files = {
    'a.c': 'puts("// ompcheck-assume: distinct(no)");\r\n/*\r\n * ompcheck-assume: distinct(m->index), at-most(n, 64)'
      + ' since (as built) so\r\n */\r\n// ompcheck-assume: sorted(a)\r\n',
    'b.f': 'C     ompcheck-assume: increasing(PTR)\n      call f() ! ompcheck-assume: disjoint(p, q)\n',
    'c.f90': "call f('! ompcheck-assume: distinct(no)')\n!$omp parallel ! ompcheck-assume: distinct(map)\n",
    'd.h': '// ompcheck-assume: distinct(mesh.nodes())',
  };
  const folder = t.testdir(files);
  const { assertions, warnings } = readAssertions([...Object.keys(files), 'gone.h'].map((name) => join(folder, name)));
  const spell = ({ kind, operands, file, line }) => [basename(file), line, kind, ...operands].join(' ');
  t.strictSame(assertions.map(spell), [
    'a.c 3 distinct m->index', 'a.c 3 at-most n 64', 'b.f 1 increasing ptr', 'b.f 2 disjoint p q',
    'c.f90 2 distinct map', 'd.h 1 distinct mesh.nodes()',
  ]);
  t.match(warnings, [/a.c:5: ompcheck-assume has no effect: 'sorted' is not one of/]);
});
