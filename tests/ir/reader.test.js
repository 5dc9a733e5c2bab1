// The reader on IR written by hand, for shapes that are easy to get wrong.
import t from 'tap';
import { parseModule } from '../../build/ir/module.js';
import { mapOperands, operandsOf, successorsOf } from '../../build/ir/operands.js';
import { readAll } from './read-all.js';

const parse = (text) => parseModule(text, 'unit.ll');
const globalOf = (text, name = 'g') => parse(text).symbols.get(name);
const blocksOf = (text) =>
  parse(text)
    .symbols.get('f')
    .body()
    .blocks.map(({ instructions }) => instructions);

t.test('layout follows the data layout string', async (t) => {
  const fields = '{ i8, i64, i128, x86_fp80, <3 x float>, ptr, i24 }';
  const offsets = (layout) => globalOf(`target datalayout = "${layout}"\n@g = external global ${fields}`).type.offsets;
  t.same(offsets('e-i64:64-i128:128-f80:128'), [0, 8, 16, 32, 48, 64, 72]);
  t.same(offsets('e-p:32:32-f80:32'), [0, 4, 12, 28, 48, 64, 68]);
  t.match(globalOf('@g = external global <{ i8, i32 }>').type, { size: 5, offsets: [0, 1] });
  t.match(globalOf('@g = external global <8 x i1>').type, { size: 1 });
});

t.test('structs that point to each other', async (t) => {
  const module = parse(`
    %a = type { [2 x %b]*, %a (%a*)*, i32 }
    %b = type { %a, i8 }
    @g = external global %a
    @h = external global %b`);
  t.same(
    ['g', 'h'].map((name) => module.symbols.get(name).type.size),
    [24, 32],
  );
});

t.test('constants', async (t) => {
  const valueOf = (text) => globalOf(`@g = global ${text}`).initializer;
  const numbers = {
    'i1 true': 1n,
    'i8 255': -1n,
    'i128 -170141183460469231731687303715884105728': -(2n ** 127n),
    'double -1.5e+02': -150,
    'float 0x3FB99999A0000000': Math.fround(0.1),
    'double 0x7FF0000000000000': Infinity,
    'double 0x0000000000000001': Number.MIN_VALUE,
    'half 0xH3E00': 1.5,
    'x86_fp80 0xKC000A000000000000000': -2.5,
    'fp128 0xL00000000000000004000400000000000': 2.5,
  };
  for (const [text, value] of Object.entries(numbers)) t.equal(valueOf(text).value, value, text);
  t.same([...valueOf(String.raw`[5 x i8] c"a\22\\\FF;"`).bytes], [97, 34, 92, 255, 59]);
  t.same(
    valueOf('<2 x i32> splat (i32 7)').elements.map(({ value }) => value),
    [7n, 7n],
  );
  t.match(valueOf('ptr getelementptr inbounds nuw inrange(-16, 8) ({ [3 x ptr] }, ptr @g, i32 0, i32 0, i32 2)'), {
    operation: { op: 'getelementptr', pointer: { name: 'g' }, indices: [{}, {}, { value: 2n }] },
  });
  t.match(valueOf('i64 sub (i64 ptrtoint (i8* bitcast (i64* @g to i8*) to i64), i64 1)'), {
    operation: { operator: 'sub', left: { operation: { operator: 'ptrtoint' } } },
  });
});

t.test('quoted names, aliases and ifuncs', async (t) => {
  const { symbols } = parse(String.raw`
    @"caf\C3\A9" = thread_local(initialexec) global [2 x i32] zeroinitializer
    @second = alias i32, getelementptr (i32, ptr @"caf\C3\A9", i64 1)
    @other = weak alias ptr (), ptr @"\01pick one"
    @chosen = ifunc void (), ptr @other
    define internal ptr @"\01pick one"() { ret ptr @second }`);
  t.match(symbols.get('café'), { threadLocal: true, defined: true });
  t.equal(symbols.get('other'), symbols.get('pick one'));
  t.match(symbols.get('chosen'), { kind: 'function', defined: false });
  t.match(symbols.get('other').body().blocks[0].instructions[0].value, { operation: { op: 'getelementptr' } });
});

t.test('blocks are numbered in the order of the text, and values before their definition', async (t) => {
  const [entry, later, earlier] = blocksOf(`define i32 @f(i32, i32 %n) {
      switch i32 %0, label %"a b" [ i32 -1, label %last
                                    i32 2, label %last ]
    last:
      %p = phi i32 [ 0, %1 ], [ %q, %"a b" ] ; comment }
      ret i32 %p
    "a b":
      %q = add nuw nsw i32 %n, 1
      br label %last
    }`);
  t.same(successorsOf(entry[0]), [1, 2]);
  t.same(
    later[0].incoming.map(({ block }) => block),
    [0, 2],
  );
  t.equal(later[0].incoming[1].value.index, earlier[0].result);
  t.match(earlier[0], { left: { index: 1 }, noSignedWrap: true, noUnsignedWrap: true, exact: false });
  const swapped = mapOperands(earlier[0], () => earlier[0].right);
  t.same(
    operandsOf(swapped).map(({ value }) => value),
    [1n, 1n],
  );
});

t.test('calls, exceptions and atomics', async (t) => {
  const [entry, , pad] = blocksOf(`declare i32 @g(...)
    define void @f(ptr %p) personality ptr @g {
      %old = cmpxchg weak volatile ptr %p, i32 0, i32 1 syncscope("agent") acq_rel monotonic, align 4
      %sum = atomicrmw fadd ptr %p, double 1.0 seq_cst, align 8
      call void asm sideeffect "call x@PLT", "~{memory}"()
      %r = invoke range(i32 0, 2) i32 (...) @g(ptr noundef byval({ i64, i8 }) align 8 %p, ptr null) [ "x"(i32 1) ]
          to label %done unwind label %pad
    done:
      ret void
    pad:
      %e = landingpad { ptr, i32 }
          cleanup
          catch ptr null
      resume { ptr, i32 } %e
    }`);
  t.match(entry, [
    { ordering: 'acq_rel', type: { size: 8 } },
    { operator: 'fadd', ordering: 'seq_cst' },
    { callee: { kind: 'assembly', constraints: '~{memory}' } },
    { type: { bits: 32 }, targets: { normal: 1, unwind: 2 }, args: [{ index: 0 }, { kind: 'zero' }] },
  ]);
  t.same([...entry[3].byValue], [[0, 16]]);
  t.match(pad[0], { cleanup: true, catches: [{ kind: 'zero' }] });
});

t.test('damage is reported with its line', async (t) => {
  const inBody = (line) => `define void @f(ptr %p) {\n  ${line}\n  ret void\n}\n`;
  const cases = [
    ['', 1, /no functions/],
    ['int main(void) {}\n', 1, /found 'int'/],
    ['BC\xC0\xDE\x1b[2J', 1, /found 'BC\?+\[2J'/],
    ['define void @f() {\n  ret void\n', 1, /truncated/],
    [inBody('store i32 %x, ptr %p'), 2, /'%x' is not defined/],
    [inBody('call void @g()'), 2, /'@g' is not defined/],
    [inBody('br label %nowhere'), 2, /label '%nowhere' is not defined/],
    [inBody('%p = load i32, ptr %p'), 2, /defined twice/],
    [inBody('%q = getelementptr { i32 }, ptr %p, i32 0, i32 1'), 2, /outside its type/],
    [inBody('fence seq_cst, !dbg !9'), 2, /'!9' is not defined/],
    ['%t = type { %t }\n@g = external global %t\n', 1, /nested more than 400/],
    ['@a = alias i8, ptr @b\n@b = alias i8, ptr @a\n', undefined, /nested more than 400/],
    [`@g = external global ${'[1 x '.repeat(1e5)}i8${']'.repeat(1e5)}\n`, 1, /nested more than 400/],
    [`@g = global ptr ${'bitcast (ptr '.repeat(1e5)}\n`, 1, /nested more than 400/],
  ];
  for (const [text, line, message] of cases) {
    t.throws(() => readAll(parse(text)), { name: 'IrError', unit: 'unit.ll', message, ...(line && { line }) });
  }
});
