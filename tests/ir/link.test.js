import t from 'tap';
import { linkPrograms } from '../../build/ir/link.js';
import { parseModule } from '../../build/ir/module.js';

const define = (name, linkage = '') => `define ${linkage} void @${name}() { ret void }\n`;
const declare = (name) => `declare void @${name}()\n`;
const link = (units, targets = {}) => {
  const modules = Object.entries(units).map(([name, text]) => parseModule(text, name));
  return linkPrograms(modules, ({ name }) => targets[name] ?? []);
};
const members = (programs) => programs.map(({ modules }) => modules.map(({ name }) => name));

t.test('which definition a name means', async (t) => {
  const [program, ...others] = link({
    a:
      define('main') +
      define('f', 'weak') +
      define('own', 'internal') +
      declare('puts') +
      declare('alias') +
      '@block = common global [4 x i8] zeroinitializer',
    b:
      define('f') +
      define('own') +
      declare('puts') +
      define('hidden', 'internal') +
      '@block = common global [16 x i8] zeroinitializer\n@alias = alias void (), ptr @hidden',
  });
  const [a, b] = program.modules;
  t.same(others, []);
  t.equal(program.main.module, a);
  t.equal(program.resolve(a, 'f').module, b, 'strong over weak');
  t.equal(program.resolve(a, 'own').module, a, 'internal stays in its unit');
  t.equal(program.resolve(a, 'block').type.size, 16, 'the largest common block');
  t.equal(program.resolve(b, 'puts'), program.resolve(a, 'puts'), 'one object for a declaration');
  t.equal(program.resolve(a, 'alias').name, 'hidden');
});

t.test('each main gets the nearest units that it needs, and the rest form a library', async (t) => {
  const programs = link({
    '/p/one/main.c': define('main') + declare('solve'),
    '/p/two/main.c': define('main') + declare('solve'),
    '/p/two/solve.c': define('solve') + declare('log'),
    '/p/one/src/solve.c': define('solve'),
    '/p/common/log.c': define('log'),
    '/p/common/unused.c': define('unused') + declare('log'),
  });
  t.same(members(programs), [
    ['/p/one/main.c', '/p/one/src/solve.c'],
    ['/p/two/main.c', '/p/two/solve.c', '/p/common/log.c'],
    ['/p/common/log.c', '/p/common/unused.c'],
  ]);
  t.equal(programs[2].main, undefined);
});

t.test('a second definition of a function is not lost', async (t) => {
  t.same(members(link({ a: define('main') + declare('f'), b: define('f'), c: define('f'), d: define('g') })), [
    ['a', 'b', 'd'],
    ['a', 'c', 'd'],
  ]);
});

const definers = (programs, ...names) =>
  programs.map((program) => {
    return names.map((name) => program.resolve(program.modules[0], name).module.name).join('');
  });

t.test('each definition is linked with its callers, unless the build tells which one is', async (t) => {
  const callers = declare('f') + declare('g');
  const rivals = { b: define('f'), c: define('f'), d: define('g'), e: define('g') };
  const program = { a: define('main') + callers, ...rivals };
  t.same(definers(link(program), 'f', 'g'), ['bd', 'cd', 'be', 'ce']);
  t.same(definers(link({ a: define('work') + callers, ...rivals }), 'f', 'g'), ['bd', 'cd', 'be', 'ce'], 'a library');
  const told = link(program, { a: ['app'], b: ['other'], c: ['app'] }).filter(({ main }) => main);
  t.same(definers(told, 'f', 'g'), ['cd', 'ce']);
  const both = {
    a: define('main') + callers + declare('h'),
    b: define('f') + define('g'),
    c: define('f') + define('h'),
  };
  t.same(definers(link(both), 'f'), ['b', 'c'], 'both units are needed');
});

t.test('many rivals are each linked once', async (t) => {
  const names = ['f', 'g', 'h', 'k'];
  const rivals = names.flatMap((name) => [1, 2].map((copy) => [name + copy, define(name)]));
  const programs = link({ a: define('main') + names.map(declare).join(''), ...Object.fromEntries(rivals) });
  t.same(definers(programs, ...names), ['f1g1h1k1', 'f2g2h2k2']);
});

t.test('constructors run by priority, then by unit', async (t) => {
  const table = (name, priority) =>
    `${define(name, 'internal')}@llvm.global_ctors = appending global ` +
    `[1 x { i32, ptr, ptr }] [{ i32, ptr, ptr } { i32 ${priority}, ptr @${name}, ptr null }]`;
  const [{ constructors }] = link({ a: table('x', 65535), b: table('y', 101), c: table('z', 65535) });
  t.same(
    constructors.map(({ name }) => name),
    ['y', 'x', 'z'],
  );
});
