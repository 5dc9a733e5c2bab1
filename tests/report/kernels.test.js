import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { checkJson, clang, root } from '../support/ompcheck.js';

const cwd = join(root, 'tests/report/programs');
const marked = readFileSync(join(cwd, 'kernels.cpp'), 'utf8').split('\n')
  .flatMap((text, index) => /REGION (\S+)$/.exec(text)?.slice(1).map((verdict) => `${index + 1} ${verdict}`) ?? []);

for (const [version, include] of [[22, '-I'], [22, '-isystem'], [14, '-I']]) {
  t.test(`each kernel of a library's loop has its own verdict: clang ${version}, ${include}`, async (t) => {
    const { report } = await checkJson(['kernels.cpp', '--clang', clang(version), '--', include, 'library'], { cwd });
    t.strictSame(report.regions.map(({ line, verdict }) => `${line} ${verdict}`), marked);
    t.match(report.findings.find(({ variable }) => variable === 'sum').region, {
      file: 'kernels.cpp', line: 30, function: 'main', wrapper: { file: 'library/loops.hpp', line: 8 },
    });
  });
}
