import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { prepare } from '../../build/cfg/prepare.js';
import { parseModule } from '../../build/ir/module.js';
import { operandsOf } from '../../build/ir/operands.js';
import { clangs, compile, definedFunctions, flangs } from '../support/compile.js';

function functionsOf(t, compiler, file, source) {
  const folder = t.testdir();
  writeFileSync(join(folder, file), source);
  const program = compile(compiler, file, folder);
  return Object.fromEntries(definedFunctions(program).map((each) => [each.name, each]));
}

const loopsIn = (sequence) => sequence.filter((member) => member.header);
const inMemory = (prepared) =>
  [...prepared.addressOf].filter(([local]) => prepared.definitions[local]?.op === 'alloca').map(([, { name }]) => name);
const carriedBy = (prepared, loop) => loop.header.phis.map(({ result }) => prepared.valueOf.get(result).name).sort();
const flatten = (sequence) => sequence.flatMap((member) => (member.header ? flatten(member.sequence) : [member]));

/** What is wrong with the SSA form and the block order, judged from first principles. */
function faultsIn(prepared) {
  const faults = [];
  const order = flatten(prepared.sequence);
  const position = new Map(order.map((block, index) => [block.index, index]));
  const home = new Map(order.flatMap((block) => [...block.phis, ...block.instructions].map((i) => [i.result, block])));
  const check = (value, user) => {
    if (value.kind !== 'local' || value.index < prepared.source.parameters.length) return;
    let block = user;
    while (block && block !== home.get(value.index)) block = prepared.blocks[block.dominator];
    if (!block) faults.push(`%${value.index} does not dominate block ${user.index}`);
  };
  for (const block of order) {
    for (const phi of block.phis) {
      if (phi.incoming.length !== block.predecessors.length) faults.push(`phi %${phi.result} lacks an edge`);
      for (const edge of phi.incoming) check(edge.value, prepared.blocks[edge.block]);
    }
    for (const instruction of block.instructions) for (const value of operandsOf(instruction)) check(value, block);
    for (const next of block.successors) {
      const { loop } = prepared.blocks[next];
      const isBackEdge = loop?.header.index === next && loop.blocks.has(block.index);
      if (!isBackEdge && !(position.get(next) > position.get(block.index))) faults.push(`block ${next} is early`);
    }
  }
  return faults;
}

const cSource = `
void use(int *);
int nest(int n, int *a) {
  int sum = 0, fixed = 3, scratch, taken;
  volatile int flag = 0;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < i; j++) { scratch = a[j]; fixed = fixed; sum += scratch * fixed; }
  use(&taken);
  return sum;
}
int leaves(int n, int *a) {
  for (int i = 0; i < n; i++) {
    int v = a[i];
    if (v == 1) continue;
    if (v == 2) break;
    if (v == 3) return i;
    a[i] = 0;
  }
  return -1;
}
int uninitialised(void) { int x; return x; }
void tangled(int n) { if (n) goto inside; while (n < 9) { n++; inside: n += 2; } }
void lanes(int n, double *a) {
  double shared, own, total = 0;
  int i;
#pragma omp simd private(own) reduction(+ : total)
  for (i = 0; i < n; i++) { double inner = a[i]; shared = own = inner; total += own + shared; }
}`;

for (const compiler of clangs) {
  t.test(`C through ${compiler}`, async (t) => {
    const functions = functionsOf(t, compiler, 'loops.c', cSource);
    const lengths = () => functions.nest.body().blocks.map((block) => block.instructions.length);
    const before = lengths();
    const nest = prepare(functions.nest);
    t.same(lengths(), before, 'the parsed body is untouched');
    t.equal(prepare(functions.nest), nest);
    t.same(inMemory(nest).sort(), ['flag', 'taken']);
    const [outer] = loopsIn(nest.sequence);
    const [inner] = loopsIn(outer.sequence);
    t.equal(inner.parent, outer);
    t.same(carriedBy(nest, outer), ['i', 'sum']);
    t.same(carriedBy(nest, inner), ['j', 'sum']);
    t.same(
      outer.liveOut.map((local) => nest.valueOf.get(local).name),
      ['sum'],
    );
    t.equal(nest.valueOf.get(1).name, 'a');

    const leaves = prepare(functions.leaves);
    t.notOk(
      flatten(leaves.sequence).some((block) => block.instructions.at(-1).op === 'switch'),
      'no scope-exit switch',
    );
    t.equal(prepare(functions.uninitialised).blocks[0].instructions[0].value.kind, 'undefined');
    t.same([nest.irreducible, prepare(functions.tangled).irreducible], [false, true]);
    t.same(inMemory(prepare(functions.lanes)), ['shared']);
    for (const name of ['nest', 'leaves', 'lanes']) t.same(faultsIn(prepare(functions[name])), [], name);
  });
}

t.test('C++ with exceptions stays well formed', async (t) => {
  const source = `#include <vector>
    int f(int n) { int s = 0; for (int i = 0; i < n; i++)
                   try { std::vector<int> v(i); v.push_back(s++); if (s > 9) break; }
                   catch (...) { s--; } return s; }`;
  const functions = Object.values(functionsOf(t, clangs.at(-1), 'throws.cpp', source));
  t.same(
    functions.flatMap((each) => faultsIn(prepare(each))),
    [],
  );
});

for (const compiler of flangs) {
  t.test(`a simd loop through ${compiler} keeps only its shared scalar in memory`, async (t) => {
    const source = `subroutine lanes(a, n)
      integer :: n, i
      real :: a(n), shared, own
      !$omp simd private(own)
      do i = 1, n
        shared = a(i)
        own = shared
        a(i) = own
      end do
    end subroutine\n`;
    const lanes = prepare(functionsOf(t, compiler, 'lanes.f90', source).lanes_);
    t.same(inMemory(lanes), ['shared']);
    t.same(faultsIn(lanes), []);
  });
}

t.test('a very long function does not exhaust the stack', async (t) => {
  const length = 20_000;
  const step = (k) => `b${k}:\n  %v${k} = load i32, ptr %x\n  store i32 %v${k}, ptr %x\n  br label %b${k + 1}\n`;
  const body = Array.from({ length }, (_, k) => step(k)).join('');
  const text = `define i32 @f(i32 %a) {\nentry:\n  %x = alloca i32\n  store i32 %a, ptr %x\n  br label %b0
${body}b${length}:
  %r = load i32, ptr %x\n  ret i32 %r\n}\n`;
  const prepared = prepare(parseModule(text, 'long.ll').symbols.get('f'));
  t.match(prepared.blocks.at(-1).instructions, [{ op: 'ret', value: { kind: 'local', index: 0 } }]);
});
