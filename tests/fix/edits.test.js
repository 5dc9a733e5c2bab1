import t from 'tap';
import { SourceFile } from '../../build/config/source-file.js';
import { rewrite } from '../../build/fix/rewrite.js';

const add = (clause, variable, operator) => ({ kind: 'add-clause', clause, variable, operator });
const PRIVATE = add('private', 't');
const NOWAIT = { kind: 'drop-nowait' };

/** Each case is the source, what it becomes (undefined for no edit), the cure, and the directive's line. */
function check(t, name, cases) {
  for (const [before, after, cure = PRIVATE, line = 1] of cases) {
    const source = new SourceFile(name, Buffer.from(before));
    const lines = rewrite(source, { ...cure, directive: { file: name, line, column: 1 } });
    t.equal(lines && source.bytesWith(lines).toString(), after, JSON.stringify(before));
  }
}

t.test('C', async (t) => {
  const omp = '#pragma omp parallel';
  check(t, 'a.c', [
    [`${omp} for\n`, `${omp} for private(t)\n`],
    [`\ufeff${omp}  // shared(t)\r\nx;\r\n`, `\ufeff${omp} private(t)  // shared(t)\r\nx;\r\n`],
    [`  # pragma omp task /* é */ untied /* b */`, `  # pragma omp task /* é */ untied private(t) /* b */`],
    [`${omp} private(i, j) if(t)`, `${omp} private(i, j, t) if(t)`],
    [`${omp} private(i,j )`, `${omp} private(i,j,t )`],
    [`${omp} shared(t) if(n)`, `${omp} private(t) if(n)`],
    [`${omp} shared(t, tt)`, `${omp} shared(tt) private(t)`],
    [`${omp} shared(a, t, T), private(i)`, `${omp} shared(a, T), private(i, t)`],
    [`${omp} shared(a,t)`, `${omp} shared(a) private(t)`],
    [`${omp} \\\n  shared(a, \\\n    t) \\\n  if(n)\nx;`, `${omp} \\\n  shared(a \\\n) \\\n  if(n) private(t)\nx;`],
    [`${omp} \\\r\n  for\r\n`, `${omp} \\\r\n  for private(t)\r\n`, PRIVATE, 2],
    [`${omp} reduction(+ : a)`, `${omp} reduction(+ : a, t)`, add('reduction', 't', '+')],
    [`${omp} reduction(+:a)`, `${omp} reduction(+:a) reduction(max:t)`, add('reduction', 't', 'max')],
    [`${omp} shared(h)`, `${omp} reduction(+:h[0:8])`, add('reduction', 'h[0:8]', '+')],
    [`${omp} lastprivate(conditional:a)`, `${omp} lastprivate(conditional:a) lastprivate(t)`, add('lastprivate', 't')],
    [`${omp} firstprivate(t)`, `${omp} firstprivate(t) lastprivate(t)`, add('lastprivate', 't')],
    [`${omp} shared(größe, a)`, `${omp} shared(a) private(größe)`, add('private', 'größe')],
    ['_Pragma("omp parallel") x;', '_Pragma("omp parallel private(t)") x;'],
    ['#pragma omp for nowait // why', '#pragma omp for // why', NOWAIT],
    ['#pragma omp for private(nowait), nowait, ordered', '#pragma omp for private(nowait), ordered', NOWAIT],
    [`${omp} firstprivate(t)`, undefined],
    [omp, undefined, add('private', 's.member')],
    [omp, undefined, NOWAIT],
    [omp, undefined, PRIVATE, 9],
    ['PARALLEL_FOR', undefined],
    ['#define P \\\n  _Pragma("omp parallel")', undefined, PRIVATE, 2],
  ]);
});

t.test('free-form Fortran', async (t) => {
  const long = `  !$omp parallel shared(${'a'.repeat(100)})`;
  const nested = '!$omp do\n!$omp parallel\n!$omp do\n!$omp end do nowait\n!$omp end parallel\n';
  check(t, 'a.f90', [
    ['!$omp parallel do ! why\n', '!$omp parallel do private(t) ! why\n'],
    ['!$OMP PARALLEL SHARED(A, T)', '!$OMP PARALLEL SHARED(A) PRIVATE(t)'],
    ['!$omp task & ! a\n! b\n!$omp& if(n)\n!$omp do', '!$omp task & ! a\n! b\n!$omp& if(n) private(t)\n!$omp do'],
    ['!$omp parallel private(i) &\n!$omp shared(t, a)', '!$omp parallel private(i, t) &\n!$omp shared(a)'],
    [`${long}\r\n`, `${long} &\r\n  !$omp& private(t)\r\n`],
    ['!$omp do', '!$omp do reduction(.and.:t)', add('reduction', 't', '&&')],
    ['!$omp do nowait', '!$omp do', NOWAIT],
    ['!$omp single\nx = 1\n!$omp end single NOWAIT ! a', '!$omp single\nx = 1\n!$omp end single ! a', NOWAIT],
    [`${nested}!$omp enddo nowait`, `${nested}!$omp enddo`, NOWAIT],
    ['!$omp do\n!$omp do\n!$omp end do nowait', undefined, NOWAIT],
    ['do i = 1, n', undefined],
  ]);
});

t.test('fixed-form Fortran', async (t) => {
  const long = `C$OMP PARALLEL PRIVATE(${'A'.repeat(47)})`;
  check(t, 'a.f', [
    ['c$omp parallel\n*$omp+shared(a,t)\nc$omp do', 'c$omp parallel\n*$omp+shared(a) private(t)\nc$omp do'],
    [`${long}\n`, `${long}\nC$OMP& PRIVATE(t)\n`],
    [`${'C$OMP PARALLEL'.padEnd(72)}ABC00010`, undefined],
  ]);
});
