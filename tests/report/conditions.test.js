import t from 'tap';
import { occurrencesOf } from '../../build/report/index.js';
import { checkJson, folderWith } from '../support/ompcheck.js';

const ROW = 'for (int x = 0; x < m->width; x++)';
const AT = 'm->pixels[y * m->stride + x';
/** The body of a loop over `y`, with the condition that it gets. */
const CASES = [
  [`${ROW} ${AT}] = 0;`, /^m->width <= m->stride$/],
  [`${ROW} ${AT}] = ${AT} + 1] + ${AT} + 2];`, /^m->stride >= m->width \+ 2$/],
  // A relation that parts the first two accesses would not part the third from them.
  [`${ROW} ${AT}] = ${AT}] + ${AT} * m->width];`, /^no iteration uses an element of 'm->pixels' that another writes/],
  ['if (key[y] == 3) { if (key[y + 9] == 1) found = y; else found = -found; }', /^'key\[y\] == 3' .* at most one/],
  ['if (key[y] == 3) found = y; if (key[y] == 4) m->pixels[y] = found;', /^'key\[y\] == 3' .* another uses 'found'$/],
  ['if (key[y] == 3) found = y; if (key[y] == 4) found = 0;', /^no iteration uses 'found' while another writes it/],
  // The address of a variable is no definition of it.
  ['int at = key[y], sum; settle(&at, &sum); m->pixels[at * at] = 0;', /must differ between iterations$/],
  ['m->pixels[own[key[y]] * key[y]] = 0;', /'m->pixels\[own\[key\[y\]\] \* key\[y\]\]' on line/],
];

t.test('a condition covers all the accesses to its variable', async (t) => {
  const functions = CASES.map(([body], at) => `void f${at}(const struct image *restrict m, const int *restrict key) {
    static int found;\n#pragma omp parallel for\nfor (int y = 0; y < m->height; y++) { ${body} } }`);
  const source = `struct image { int width, height, stride; float *pixels; };
    _Thread_local int *own;
    static void settle(int *at, int *sum) { *sum = *at; }\n${functions.join('\n')}`;
  const { report } = await checkJson(['a.c'], { cwd: folderWith({ 'a.c': source }) });
  CASES.forEach(([body, condition], at) => {
    t.match(occurrencesOf(report.findings).find(({ region }) => region.function === `f${at}`), { condition }, body);
  });
});
