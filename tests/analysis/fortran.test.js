// What the programs in tests/programs/fortran cannot show: reasons for `unknown`, and the wording of findings.
import { join } from 'node:path';
import t from 'tap';
import { analyseFile, analyseText, programsFolder } from '../support/labelled.js';
import { FLANG_VERSIONS } from '../support/ompcheck.js';

const analyse = (source, version = FLANG_VERSIONS.at(-1)) => analyseText(source, { name: 'case.f90', version });

const types = `module types
  integer :: calls = 0
  type counted
    real :: x
  contains
    final :: finish
  end type
  type tracked
    real :: x
  contains
    procedure :: copy
    generic :: assignment(=) => copy
  end type
  type holder
    type(tracked) :: part
    real, allocatable :: q(:)
  end type
  type plain
    real, allocatable :: q(:)
  end type
  type node
    type(node), allocatable :: next
  end type
contains
  subroutine finish(self)
    type(counted) :: self
    calls = calls + 1
  end subroutine
  impure elemental subroutine copy(to, from)
    class(tracked), intent(inout) :: to
    type(tracked), intent(in) :: from
    calls = calls + 1
    to%x = from%x
  end subroutine
end module
`;

const assigning = (type) => `${types}
subroutine spread_out(a, b)
  use types
  type(${type}) :: a(100), b
  !$omp parallel do
  do i = 1, 100
    a(i) = b
  end do
end subroutine`;

for (const version of FLANG_VERSIONS) {
  t.test(`flang ${version}: only types whose procedures the runtime calls make a region unknown`, async (t) => {
    const [counted, holder, plain, node] = await Promise.all(
      ['counted', 'holder', 'plain', 'node'].map(async (type) => (await analyse(assigning(type), version)).regions[0]),
    );
    t.match(counted, { verdict: 'unknown', reason: /final procedure of type 'counted'/ });
    t.match(holder, { verdict: 'unknown', reason: /defined assignment of type 'tracked'/ });
    t.match(node, { verdict: 'unknown', reason: /recursive value/ });
    t.equal(plain.verdict, 'race-free');
  });
}

t.test('a local variable is finalised when its procedure returns', async (t) => {
  const { regions } = await analyse(`${types}
subroutine work()
  use types
  type(counted) :: local
  local%x = 1
end subroutine
subroutine run()
  !$omp parallel
  call work()
  !$omp end parallel
end subroutine`);
  t.match(regions, [{ verdict: 'unknown', reason: /final procedure of type 'counted'/ }]);
});

t.test('a routine that only shares its name with one of the BLAS is unknown', async (t) => {
  const { regions } = await analyse(`subroutine run(a)
  real(8) :: a(8)
  !$omp parallel
  call dscal(a)
  !$omp end parallel
end subroutine`);
  t.match(regions, [{ verdict: 'unknown', reason: /dscal/ }]);
});

/** Declarations, a construct, and what the first finding must say. */
const wordings = {
  'a section has the name of its array': [
    'real, allocatable :: a(:, :)\nallocate(a(n, n))',
    '!$omp parallel do\ndo j = 2, n\na(0:n, j) = j\nend do',
    { variable: 'a' },
  ],
  'a substring has the name of its string': [
    'character(100), save :: text',
    "!$omp parallel do\ndo i = 1, 99\ntext(i:i + 1) = 'ab'\nend do",
    { variable: 'text' },
  ],
  'a component of a polymorphic variable is spelt with %': [
    'type gas\nreal :: last\nend type\nclass(gas), pointer :: air\nallocate(air)',
    '!$omp parallel do\ndo i = 1, n\nair%last = i\nend do',
    { variable: 'air%last' },
  ],
  'constant subscripts are shown': [
    'real :: a(0:9, 10)',
    '!$omp parallel do\ndo i = 1, n\ndo j = 1, 1\na(3, j) = i\nend do\nend do',
    { witness: /writes a\(3,1\)/ },
  ],
  'sections are numbered, and the region is at its directive': [
    'real :: x',
    '!$omp parallel sections\n!$omp section\nx = 0\n!$omp section\nx = 1\n!$omp end parallel sections',
    { witness: /^section \d writes x while section \d/, region: { line: 3 } },
  ],
  'a collapsed nest has all its indices': [
    'real :: x',
    '!$omp parallel do collapse(2)\ndo j = 1, 9\ndo i = 1, 9\nx = x + i\nend do\nend do',
    { witness: /^iteration j=\d, i=\d/ },
  ],
  'the write of lastprivate is at its directive': [
    'real :: x',
    '!$omp parallel\n!$omp do lastprivate(x)\ndo i = 1, n\nx = i\nend do\n!$omp end do nowait\n' +
      'print *, x\n!$omp end parallel',
    { locations: [{ line: 4, access: 'write' }] },
  ],
  'a work array that a recurrence fills is made private': [
    'real :: c(n)',
    '!$omp parallel do\ndo j = 1, n\nc(1) = j\ndo i = 2, n\nc(i) = c(i - 1) / 2\nend do\nend do',
    { help: /add 'private\(c\)'/ },
  ],
  'a recurrence whose start comes from outside is not': [
    'real :: c(n)',
    '!$omp parallel do\ndo j = 1, n\ndo i = 2, n\nc(i) = c(i - 1) / 2\nend do\nend do',
    { help: /^(?!.*private)/ },
  ],
};

for (const [title, [declarations, construct, expected]] of Object.entries(wordings)) {
  t.test(title, async (t) => {
    const { findings } = await analyse(`subroutine run(n)\n${declarations}\n${construct}\nend subroutine\n`);
    t.match(findings[0], expected);
  });
}

await t.test('a task that flang wrongly gives copies of module variables is not race-free', async (t) => {
  const file = join(programsFolder, 'standard/module-in-task-race.f90'),
    { regions } = await analyseFile(file, { version: FLANG_VERSIONS[0] });
  t.match(regions, [{ verdict: /^(unknown|race)$/ }]);
});
