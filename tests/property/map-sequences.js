// Random programs that move three small arrays to and from a device. Every value that a program reads goes into what it
// prints, and no two writes store the same, so a wrong copy shows in the output of a real device too.
const ARRAYS = ['a', 'b', 'c'],
  SIZE = 8;

export function mapProgram(random) {
  const pick = (...items) => items[random(items.length)];
  const range = () => pick([0, SIZE], [0, SIZE], [0, SIZE], [0, 4], [4, 4], [2, 3]);
  const section = (name, [low, length] = [0, SIZE]) => `${name}[${low}:${length}]`;
  const functions = [];
  let writes = 0;
  const access = (name) => {
    const [low, length] = range(),
      statement = random(2) === 0 ? `${name}[i] = 1000 * ${++writes} + 10 * turn + i;` : `sum = 31 * sum + ${name}[i];`;
    return `for (int i = ${low}; i < ${low + length}; i++) ${statement}`;
  };
  const type = (...types) => `${random(8) === 0 ? 'always, ' : ''}${pick(...types)}`;
  const anyType = () => type('tofrom', 'tofrom', 'tofrom', 'to', 'from', 'alloc');
  const block = (depth) => Array.from({ length: 1 + random(3) }, () => statement(depth + 1)).join('\n');

  function statement(depth) {
    const name = pick(...ARRAYS),
      choice = random(depth > 2 ? 7 : 12);
    if (choice < 2) return access(name);
    if (choice < 5)
      return `#pragma omp target map(${anyType()}: ${section(name)}) map(tofrom: sum)
{\n${access(name)}\n${access(name)}\n}`;
    if (choice < 7) return `#pragma omp target update ${pick('to', 'from')}(${section(name, range())})`;
    if (choice < 9) return `#pragma omp target data map(${anyType()}: ${section(name)})\n{\n${block(depth)}\n}`;
    if (choice === 9)
      return `#pragma omp target enter data map(${type('to', 'to', 'alloc')}: ${section(name)})\n${block(depth)}
#pragma omp target exit data map(${type('from', 'from', 'release', 'delete')}: ${section(name)})`;
    if (choice === 10) return `for (int count = 0; count < ${pick(2, 3, 9)}; count++, turn++) {\n${block(depth)}\n}`;
    const body = block(depth),
      callee = `part${functions.length}`;
    functions.push(`static unsigned ${callee}(int *a, int *b, int *c, int turn, unsigned sum) {
${body}\nreturn sum;\n}`);
    return `sum = ${callee}(a, b, c, turn, sum);`;
  }

  const body = Array.from({ length: 2 + random(3) }, () => statement(0)).join('\n');
  return `#include <stdio.h>
#include <stdlib.h>
static int c[${SIZE}];
${functions.join('\n')}
int main(void) {
int a[${SIZE}], *b = malloc(${SIZE} * sizeof *b), turn = 0;
unsigned sum = 0;
for (int i = 0; i < ${SIZE}; i++) a[i] = 100 + i, b[i] = 200 + i, c[i] = 300 + i;
${body}
for (int i = 0; i < ${SIZE}; i++) sum = 31 * sum + a[i];
printf("%u\\n", sum);
}
`;
}

/** Whether a finding is about what a read gets, and not about a directive that has no effect. */
export const isAboutRead = ({ rule, locations }) => rule === 'data-mapping' && locations[0].access === 'read';
