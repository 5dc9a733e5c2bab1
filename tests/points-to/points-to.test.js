// Each program under pointers/ states the right answers by calling functions that have no body:
//   never(p, q), assumed(p, q), possible(p, q)        whether the two overlap
//   rows_never(m), rows_assumed(m), rows_possible(m)  whether two of the pointers in the array m can lead to one block
//   written(&g), unwritten(&g)                        whether the global changes
//   changes(f, p), keeps(f, p)                        whether a call to f may write the 8 bytes at p
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import t from 'tap';
import { analysePointers } from '../../build/points-to/analyse.js';
import { siteOf } from '../../build/points-to/sites.js';
import { summarisePointers } from '../../build/points-to/unit-summary.js';
import { prepare } from '../../build/cfg/prepare.js';
import { effectOf } from '../../build/library/table.js';
import { openMpPointerFlow } from '../../build/openmp/pointer-flow.js';
import { clangs, compile, definedFunctions, flangs } from '../support/compile.js';

const folder = fileURLToPath(new URL('pointers/', import.meta.url));
const claim = /^(rows_)?(never|assumed|possible|written|unwritten|changes|keeps)(?:_(\d+))?_?$/;

function analyse(program, limits) {
  const effects = (name) => (claim.test(name) ? { reads: [{ arg: 0 }] } : effectOf(name));
  return analysePointers(program, summarisePointers, effects, openMpPointerFlow, limits);
}

function withoutCasts(value) {
  return value.kind === 'expression' ? withoutCasts(value.operation.value ?? value.operation.pointer) : value;
}

function* claimsIn(program) {
  for (const owner of definedFunctions(program)) {
    for (const call of prepare(owner).blocks.flatMap((block) => block.instructions)) {
      const match = call.op === 'call' && claim.exec(withoutCasts(call.callee).name ?? '');
      if (!match) continue;
      const [, rows, expected, stride] = match;
      const { line } = owner.module.location(call.debug);
      yield { owner, args: call.args.map(withoutCasts), rows, expected, stride: Number(stride ?? 8), line };
    }
  }
}

function answer(program, allFacts, { owner, args, rows, expected, stride }) {
  const facts = allFacts.startingAt(owner);
  const global = ({ module, name }) => program.resolve(module, name);
  if (expected.endsWith('written')) return facts.neverWritten(global(args[0])) ? 'unwritten' : 'written';
  const [left, right] = args.map((arg) =>
    arg.kind === 'local' ? facts.ofLocal(owner, arg.index) : facts.ofGlobal(global(arg)),
  );
  if (expected === 'changes' || expected === 'keeps') {
    return facts.mayWrite(global(args[0]), right, { constant: 0, stride: 0 }, 8) === 'never' ? 'keeps' : 'changes';
  }
  return rows ? facts.ownsTargets(left, { constant: 0, stride }) : facts.overlap(left, right);
}

const degraded = [
  { heaviestClone: 0 },
  { mostBlocks: 1 },
  { mostBlocks: 2, heaviestClone: 0 },
  { mostExact: 1 },
  { mostSteps: 0 },
];

function caution(answer) {
  return ['never', 'unwritten', 'keeps'].includes(answer) ? 0 : answer === 'assumed' ? 1 : 2;
}

for (const file of readdirSync(folder)) {
  for (const compiler of file.endsWith('.f90') ? flangs : clangs) {
    t.test(`${file} through ${compiler}`, async (t) => {
      const program = compile(compiler, folder + file, t.testdir());
      const facts = analyse(program);
      const claims = [...claimsIn(program)];
      t.ok(claims.length > 0);
      for (const made of claims) t.equal(answer(program, facts, made), made.expected, `${file}:${made.line}`);
      for (const limits of degraded) {
        const coarse = analyse(program, limits);
        const unsound = claims.filter((made) => caution(answer(program, coarse, made)) < caution(made.expected));
        t.same(
          unsound.map(({ line }) => line),
          [],
          `${file} with ${JSON.stringify(limits)}`,
        );
      }
    });
  }
}

t.test('an allocation is told apart by the calls that reach it', async (t) => {
  const program = compile(clangs.at(-1), `${folder}wrappers.c`);
  const facts = analyse(program);
  const wrapper = program.resolve(program.modules[0], 'checked');
  const callsTo = (owner, name) =>
    prepare(owner).definitions.filter((call) => call?.op === 'call' && call.callee.name === name);
  const [first, second] = callsTo(program.main, 'checked');
  const allocation = siteOf(wrapper, callsTo(wrapper, 'malloc')[0]);
  const block = (calls) =>
    facts.ofAllocation(
      allocation,
      calls.map((call) => siteOf(program.main, call)),
    );
  t.equal(facts.overlap(block([first]), facts.ofLocal(program.main, first.result)), 'possible');
  t.equal(facts.overlap(block([first]), facts.ofLocal(program.main, second.result)), 'never');
  t.equal(facts.overlap(block([]), facts.ofLocal(program.main, second.result)), 'possible');
});

t.test('a function pointer leads to the functions stored in that field', async (t) => {
  const program = compile(clangs.at(-1), `${folder}calls.c`);
  const facts = analyse(program);
  const table = facts.ofGlobal(program.resolve(program.modules[0], 'choices'));
  const names = (at) => facts.functions(facts.load(table, at)).map(({ name }) => name);
  t.same(names({ constant: 8, stride: 0 }), ['second']);
  t.same(names({ constant: 0, stride: 8 }).sort(), ['first', 'second']);
});

t.test('the parameters of one call are compared call by call', async (t) => {
  const program = compile(clangs.at(-1), `${folder}calls.c`);
  const facts = analyse(program);
  const overlap = (name, targetsOf) => {
    const entry = program.resolve(program.modules[0], name);
    const [to, from] = [0, 1].map((index) => facts.load(targetsOf(entry, index), { constant: 0, stride: 0 }));
    return facts.overlap(to, from);
  };
  t.equal(overlap('step', facts.ofLocal.bind(facts)), 'possible');
  t.equal(overlap('step', facts.ofParameter.bind(facts)), 'never');
  t.equal(overlap('in_place', facts.ofParameter.bind(facts)), 'possible');
});
