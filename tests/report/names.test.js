import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { occurrencesOf } from '../../build/report/index.js';
import { functionName, variableName } from '../../build/source/symbols.js';
import { checkJson, clang, root } from '../support/ompcheck.js';

const cwd = join(root, 'tests/report/programs');

for (const [name, ...options] of [['names.cpp'], ['names.cpp', '--clang', clang(14)], ['names.f90']]) {
  t.test(`the user's names and conditions in ${[name, ...options].join(' ')}`, async (t) => {
    const found = occurrencesOf((await checkJson([name, ...options], { cwd })).report.findings);
    readFileSync(join(cwd, name), 'utf8').split('\n').forEach((text, index) => {
      const [, variable, words = ''] = / NAME (\S+?)(?:: (.*))?$/.exec(text) ?? [];
      if (variable === undefined) return;
      const finding = found.find(({ rule, locations }) => rule === 'data-race' && locations[0].line === index + 1);
      const said = [finding?.witness, finding?.condition, finding?.locations[0].note].join('\n');
      t.equal(finding?.variable, variable, `line ${index + 1}`);
      for (const part of words.split('|').filter(Boolean)) t.ok(said.includes(part), part, { said });
    });
  });
}

t.test('symbols without debug info', async (t) => {
  const variables = {
    _ZSt4cout: 'cout', _ZN7library6errorsE: 'errors', _ZGVZN4cell6randomEvE12distribution: 'distribution',
    _ZN2io4nameB5cxx11E: 'name', _ZN5TableILi3EE4sizeE: 'size', _QMgridEcells: 'cells', plain_1: 'plain_1',
  };
  for (const [symbol, name] of Object.entries(variables)) t.equal(variableName(symbol), name);
  const functions = { _Z4stepP4Mesh: 'step', _ZNK4Mesh4sizeE4Axis: 'size', _QMgridPrefine: 'refine', puts: 'puts' };
  for (const [symbol, name] of Object.entries(functions)) t.equal(functionName(symbol), name);
});
