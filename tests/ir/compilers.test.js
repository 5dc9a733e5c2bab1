// The reader on what real compilers emit, whole and damaged.
import { join } from 'node:path';
import t from 'tap';
import { prepare } from '../../build/cfg/prepare.js';
import { IrError } from '../../build/ir/error.js';
import { linkPrograms } from '../../build/ir/link.js';
import { parseModule } from '../../build/ir/module.js';
import { clang, CLANG_VERSIONS, flang, FLANG_VERSIONS, folderWith, mustRun } from '../support/ompcheck.js';
import { readAll } from './read-all.js';

const CXX_FILE = 'dé "jà"\\/ünit.cpp';
const FORTRAN_FILE = 'sub/unit.f90';
const cwd = folderWith({
  [CXX_FILE]: `struct Base { virtual ~Base(); int id; };
struct Cell : Base { unsigned flag : 3; double grid[2][3]; static int count; ~Cell(); };
Cell::~Cell() {}
Cell größe;
void risky(Cell);
void scale(double *__restrict out, const Cell &cell, int n) {
#pragma omp parallel
#pragma omp simd safelen(4)
  for (int i = 0; i < n; i++) out[i] *= cell.grid[1][2];
  try { risky(cell); } catch (int) {}
}`,
  [FORTRAN_FILE]: `subroutine fill(n)
  integer :: n, i
  real, save :: field(0:4, 3)
!$omp parallel do
  do i = 1, n
    field(i, 1) = i
  end do
end subroutine`,
});
const UNOPTIMISED = ['-g', '-O1', '-Xclang', '-disable-llvm-passes'];

async function emit(compiler, file, flags) {
  return (await mustRun(compiler, ['-fopenmp', '-S', '-emit-llvm', '-o', '-', ...flags, file], { cwd })).stdout;
}

const functionsOf = (module) =>
  [...module.symbols.values()].filter(({ kind, defined }) => kind === 'function' && defined);
const instructionsOf = (module) =>
  functionsOf(module)
    .flatMap((each) => each.body().blocks)
    .flatMap((block) => block.instructions);
const forkOf = (module) => instructionsOf(module).find(({ callee }) => callee?.name === '__kmpc_fork_call');
const samples = [];

for (const version of CLANG_VERSIONS) {
  await t.test(`clang ${version}`, async (t) => {
    const text = await emit(clang(version), CXX_FILE, UNOPTIMISED);
    samples.push(text);
    for (const variant of [text, `\uFEFF${text.replaceAll('\n', '\r\n')}`]) {
      const module = parseModule(variant, 'unit');
      const file = join(cwd, CXX_FILE);
      t.match(module, { language: 'c++', hasDebugInfo: true, optimised: false, sourceFile: file });
      t.match(module.location(forkOf(module).debug), { file, line: 7, subprogram: { name: 'scale' } });
      t.match(module.symbols.get('größe').variable, {
        name: 'größe',
        line: 4,
        type: {
          name: 'Cell',
          members: [
            { name: '', offset: 0 },
            { name: 'flag', offset: 12, size: 1, bitField: true },
            {
              name: 'grid',
              offset: 16,
              type: { element: { size: 8 }, dimensions: [{ lower: 0, count: 2 }, { count: 3 }] },
            },
          ],
        },
      });
      const scale = functionsOf(module).find(({ name }) => /^_Z5scale\w+$/.test(name));
      t.same(
        scale.parameters.map(({ noAlias }) => noAlias),
        [true, false, false],
      );
      t.ok(scale.references().has('__kmpc_fork_call'));
      t.match(
        scale.body().declarations.map(({ variable }) => variable),
        [{ name: 'out', type: { restrict: true } }, { name: 'cell', type: { reference: true } }, { name: 'n' }],
      );
      t.match(instructionsOf(module).find(({ loop }) => loop).loop, { vectorizeWidth: 4, start: { line: 8 } });
      t.ok(instructionsOf(module).some(({ aliasTag }) => aliasTag === 'double'));
    }
    const others = [
      [['-O0', '-fno-discard-value-names'], false],
      [['-O3', '-g', '--target=x86_64-linux-gnu', '-march=skylake-avx512', '-ffast-math'], true],
      [['-O1', '--target=aarch64-linux-gnu'], true],
      [['-O0', '-g', '--target=x86_64-pc-windows-msvc'], false],
    ];
    for (const [flags, optimised] of others) {
      const module = parseModule(await emit(clang(version), CXX_FILE, flags), 'unit');
      t.ok(readAll(module) > 20, flags.join(' '));
      t.match(module, { language: 'c++', optimised, hasDebugInfo: flags.includes('-g') });
    }
  });
}

for (const version of FLANG_VERSIONS) {
  await t.test(`flang ${version}`, async (t) => {
    const text = await emit(flang(version), FORTRAN_FILE, ['-g', '-O0']);
    samples.push(text);
    const module = parseModule(text, 'unit');
    t.ok(readAll(module) > 20);
    t.match(module, { language: 'fortran', optimised: false });
    t.equal(module.location(forkOf(module).debug).file, join(cwd, FORTRAN_FILE));
    t.match(module.symbols.get('_QFfillEfield').variable.type.dimensions, [{ count: 5 }, { lower: 1, count: 3 }]);
    t.ok(parseModule(await emit(flang(version), FORTRAN_FILE, ['-O2']), 'unit').optimised);
  });
}

/** The located error, or the module. Any other exception fails the test. */
function attempt(text) {
  try {
    const module = parseModule(text, 'unit');
    linkPrograms([module]);
    readAll(module);
    for (const each of functionsOf(module)) prepare(each);
    return module;
  } catch (error) {
    if (error instanceof IrError && error.line >= 1 && error.line <= text.split('\n').length) return error;
    throw error;
  }
}

await t.test('a truncated unit is refused before anything is read from it', async (t) => {
  const texts = [...samples, await emit(clang(), CXX_FILE, []), await emit(flang(19), FORTRAN_FILE, [])];
  const accepted = texts.flatMap((text) => {
    const lineEnds = [...text.matchAll(/\n/g)].map(({ index }) => index);
    return lineEnds
      .flatMap((end) => [end - 3, end + 1])
      .filter((length) => {
        if (length >= text.trimEnd().length) return false;
        try {
          return parseModule(text.slice(0, length), 'unit');
        } catch (error) {
          return !(error instanceof IrError);
        }
      })
      .map((length) => text.slice(length - 40, length));
  });
  t.same(accepted.slice(0, 5), []);
});

await t.test('a mutated unit gives a located error or still has its region', async (t) => {
  let state = Number(process.env.SEED ?? 1);
  const random = (limit) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
  const noise = [...'%@!#"(){}[]<>,=*;:\n 019-xi\\\0é', '99999999999999999999', 'void', 'ptr', '!0'];
  const mutations = [
    (text, at) => text.slice(0, at) + text.slice(at + 1 + random(12)),
    (text, at) => text.slice(0, at) + noise[random(noise.length)] + text.slice(at + random(2)),
    (text, at) => text.slice(0, at) + text.substr(random(text.length), random(60)) + text.slice(at),
    (text, at) => text.slice(0, at) + text.slice(at).replace(/\d+/, String(random(40))),
  ];
  const outcomes = { errors: 0, modules: 0, lost: 0 };
  for (let round = 0; round < Number(process.env.ROUNDS ?? 1200); round++) {
    const original = samples[random(samples.length)];
    const text = mutations[random(mutations.length)](original, random(original.length));
    const outcome = attempt(text);
    outcomes[outcome instanceof IrError ? 'errors' : 'modules']++;
    const stillCalls = /^ +call [^;\n]*@__kmpc_fork_call\(/m.test(text);
    if (stillCalls && !(outcome instanceof IrError) && !forkOf(outcome)) outcomes.lost++;
  }
  t.equal(outcomes.lost, 0);
  t.ok(outcomes.errors > 100 && outcomes.modules > 100, 'both outcomes occur');
});
