// Each file in `kinds` has many small regions around one subject. A region is race-free unless its directive ends in a
// comment with another verdict, where `finding` is a race of either certainty. The labels are model-labelled.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { analyseFile } from '../support/labelled.js';
import { root } from '../support/ompcheck.js';

const folder = join(root, 'tests/library/kinds');
const DIRECTIVE = /^\s*(?:#pragma |!\$)omp parallel.*?(?:(?:\/\/|!) (\S+))?$/;

for (const name of readdirSync(folder)) {
  await t.test(name, async (t) => {
    const { regions } = await analyseFile(join(folder, name));
    for (const [index, text] of readFileSync(join(folder, name), 'utf8').split('\n').entries()) {
      const [directive, label = 'race-free'] = DIRECTIVE.exec(text) ?? [];
      if (directive === undefined) continue;
      const verdict = regions.find(({ line }) => line === index + 1)?.verdict,
        allowed = label === 'finding' ? ['race', 'possible-race'] : [label];
      t.ok(allowed.includes(verdict), `line ${index + 1} is ${allowed.join(' or ')}`, { verdict });
    }
  });
}
