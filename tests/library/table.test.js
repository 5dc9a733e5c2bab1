import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { effectOf, isSynchronisedStream } from '../../build/library/table.js';
import { clangs, compile, flangs } from '../support/compile.js';

const string = 'St7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE';

t.test("glibc's variants share the plain function's row, unless their arguments move", async (t) => {
  const variants = { __isoc99_sscanf: 'sscanf', __isoc23_strtol: 'strtol', __memcpy_chk: 'memcpy', fopen64: 'fopen' };
  for (const [variant, plain] of Object.entries(variants)) t.equal(effectOf(variant), effectOf(plain), variant);
  t.same([effectOf('sprintf').rest.from, effectOf('__sprintf_chk').rest.from], [1, 3]);
});

t.test('hidden state is shared by the functions that use it', async (t) => {
  t.equal(effectOf('srand').state.name, effectOf('rand').state.name);
  t.equal(effectOf('gmtime').state.name, effectOf('localtime').state.name);
  for (const name of ['rand_r', 'strtok_r', 'localtime_r', 'erand48', 'printf']) t.notOk(effectOf(name).state, name);
});

t.test('const members read and the others write', async (t) => {
  t.notOk(effectOf(`_ZNK${string}4findEcm`).writes);
  t.notOk(effectOf(`_ZN${string}ixEm`).writes);
  t.match(effectOf(`_ZN${string}9_M_appendEPKcm`).writes, [{ arg: 0 }, { arg: 0, deep: true }]);
  t.match(effectOf('_ZNSolsEd'), { stream: 0, returns: { arg: 0 } });
  t.same(['_ZSt4cout', '_ZSt5wcerr', 'log'].map(isSynchronisedStream), [true, true, false]);
});

t.test("MPI's Fortran binding also writes the error code", async (t) => {
  t.same(
    effectOf('mpi_comm_rank_').writes.map(({ arg }) => arg),
    [1, 2],
  );
});

t.test('a routine of linear algebra has the arguments of each of its interfaces', async (t) => {
  const written = (name) => effectOf(name).algebra.operands.flatMap(({ arg, writes }) => (writes ? arg : []));
  t.same(written('dsyev_'), [3, 5, 6, 8]);
  t.same(written('LAPACKE_dsyev'), [4, 6]);
  t.same(written('LAPACKE_dsyev_work'), [4, 6, 7]);
  t.same(written('cblas_zherk'), [9]);
  t.same([effectOf('cblas_dgesv'), effectOf('LAPACKE_dgemm')], [undefined, undefined]);
});

t.test('what is not understood has no row', async (t) => {
  const names = ['solve', 'sin_table', 'constructor', 'llvm.masked.scatter.v4f64.v4p0', 'llvm.x86.avx2.gather.d.pd'];
  for (const name of [...names, '_ZN4Mesh4sizeEv', '_FortranACoarrayGet']) t.equal(effectOf(name), undefined, name);
});

const samples = {
  'library.c': `#include <ctype.h>\n#include <errno.h>\n#include <math.h>\n#include <stdio.h>\n#include <stdlib.h>
    #include <string.h>\n#include <time.h>\n#include <complex.h>
    int main(int n, char **v) { char b[64]; double x, a[n]; time_t now = time(0); struct tm parts;
      sscanf(v[1], "%lf", &x); snprintf(b, 64, "%g", erf(x) + powf(x, 2) + frexp(x, &n) + cabs(cexp(x * I) / (x + I)));
      strftime(b, 64, "%c", localtime_r(&now, &parts)); memset(a, 0, sizeof a); fwrite(a, 8, n, fopen(b, "w"));
      return isdigit(*b) + toupper(*b) + errno + strtol(strchr(b, ':'), 0, 10); }`,
  'library.cpp': `#include <fstream>\n#include <iomanip>\n#include <iostream>\n#include <list>\n#include <map>
    #include <mutex>\n#include <sstream>\n#include <stdexcept>\n#include <unordered_map>
    int main(int n, char **v) { std::string s = v[1]; s += "x"; s.insert(0, s.substr(1)); s.resize(s.find('a'));
      std::map<int, int> m; m[n]++; m.erase(1); std::unordered_map<std::string, int> u; u[s]++;
      std::list<int> l(n); l.pop_back(); std::mutex x; std::lock_guard<std::mutex> g(x);
      std::ostringstream o; o << std::setw(3) << n << ' ' << s; std::ifstream i(s); i >> n >> s; std::getline(i, s);
      std::cout << o.str() << 1.5 << std::endl; if (!i) throw std::runtime_error(s); }`,
  'library.f90': `program p
      real(8), allocatable :: a(:, :), b(:, :); character(20) :: s; character(:), allocatable :: r; integer :: n, k(2)
      read *, n; allocate(a(n, n)); call random_number(a); b = matmul(a, transpose(a)); b = cshift(b, 1); k = maxloc(b)
      write(s, '(i5)') n; r = trim(adjustl(s)); open(newunit=n, file=r); write(n, *) sum(b), maxval(b, 1), index(s, r)
      call system_clock(n); call cpu_time(a(1, 1)); call get_command_argument(1, s); close(n); if (s == r) stop 1
    end program\n`,
};

for (const [file, source] of Object.entries(samples)) {
  const compiler = (file.endsWith('.f90') ? flangs : clangs).at(-1);
  t.test(`every call in ordinary ${file} has a row that fits it`, { skip: !compiler }, async (t) => {
    const folder = t.testdir();
    writeFileSync(join(folder, file), source);
    const symbols = [...compile(compiler, file, folder).modules[0].symbols.values()];
    const declared = symbols.filter(({ kind, defined }) => kind === 'function' && !defined);
    t.same(
      declared.map(({ name }) => name).filter((name) => !effectOf(name)),
      [],
    );
    const misfits = declared.filter(({ name, parameters }) => {
      const { reads = [], writes = [] } = effectOf(name) ?? {};
      return [...reads, ...writes].some(({ arg }) => parameters[arg]?.type.kind !== 'pointer');
    });
    t.same(
      misfits.map(({ name }) => name),
      [],
    );
  });
}
