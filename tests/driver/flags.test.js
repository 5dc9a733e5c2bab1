import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { parseArguments, parseCommand } from '../../build/driver/builds/command.js';
import { unitsOfCommand, unitsOfFiles } from '../../build/driver/builds/units.js';
import { expandResponseFiles, splitWords } from '../../build/driver/builds/words.js';
import { folderWith } from '../support/ompcheck.js';

const read = (line, folder = '/project') => unitsOfCommand(parseCommand(splitWords(line), folder), folder);
const unitsOf = (line, folder) => read(line, folder).units;
const flagsOf = (flags, file = 'a.c', folder = undefined) => {
  return unitsOf(`cc -O2 ${flags} -c ${file}`, folder)[0].flags.join(' ');
};

t.test('words are split as a shell quotes them, and nothing is evaluated', async (t) => {
  t.same(splitWords(String.raw`cc -DA=\"x\" "-DB=\"y z\"" '-DC="$(id)"' a\ b.c "" "c:\dir"`), [
    'cc',
    '-DA="x"',
    '-DB="y z"',
    '-DC="$(id)"',
    'a b.c',
    '',
    'c:\\dir',
  ]);
  t.throws(() => splitWords('cc "a.c'), /never closed/);
  const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`;
  fc.assert(
    fc.property(fc.array(fc.string()), (words) => {
      return JSON.stringify(splitWords(words.map(quote).join(' '))) === JSON.stringify(words);
    }),
    { seed: 1 },
  );
});

t.test('response files nest, in any encoding, but not for ever', async (t) => {
  const folder = folderWith({
    outer: '-DA @inner\r\n-DD',
    inner: Buffer.from('\uFEFF"-DB C"', 'utf16le'),
    loop: '@loop',
  });
  t.same(expandResponseFiles(['@outer', 'a.c'], folder), ['-DA', '-DB C', '-DD', 'a.c']);
  t.throws(() => expandResponseFiles(['@loop'], folder), /nest more than 16 deep/);
  t.throws(() => expandResponseFiles(['@gone'], folder), /response file 'gone': no such file/);
});

t.test('the language follows -x, the suffix and the compiler, behind any launcher', async (t) => {
  const languages = (line) => unitsOf(line).map(({ language }) => language);
  t.same(languages('gcc a.c b.C c.cpp d.F90 e.o f.s libg.a -o app'), ['c', 'c++', 'c++', 'fortran']);
  t.same(languages('env A=1 /usr/bin/ccache g++-12 -c a.c'), ['c++']);
  t.same(languages('gcc -x c++ a.c -x none b.c -xc c.inc'), ['c++', 'c', 'c']);
  t.same(languages('gcc -x c-header pch.c'), []);
  t.same(languages('clang -Xclang -emit-pch -c pch.c'), []);
  t.same(languages('gcc -include first.c -MF deps.c -o out.c -c a.c'), ['c']);
});

t.test('flags that bear on meaning are kept', async (t) => {
  t.equal(
    flagsOf('-DA=1 -D B -UC -Iinc -isystem sys -std=c99 -funsigned-char -mavx2 -fno-strict-aliasing'),
    '-D A=1 -D B -U C -I inc -isystem sys -std=c99 -funsigned-char -mavx2 -fno-strict-aliasing',
  );
  t.equal(flagsOf('-Wp,-DA,-MD,deps.d -Xpreprocessor -DB --include-directory=inc'), '-D A -D B -I inc');
  t.equal(flagsOf('-std=c++17 -std=c11'), '-std=c11');
  t.equal(flagsOf('-O0'), '-U__OPTIMIZE__');
});

t.test('flags that load code, write files or change the IR are dropped', async (t) => {
  for (const flags of [
    '-fplugin=evil.so',
    '-fpass-plugin=evil.so',
    '-Xclang -load -Xclang evil.so',
    '-Xclang=-load',
    '-mllvm -load=evil.so',
    '-mllvm=-load',
    '-B evil',
    '--config evil.cfg',
    '--config=evil.cfg',
    '-specs=evil',
    '-wrapper evil',
    '-D@evil',
    '-Xclang -I@evil',
    '-o a.o',
    '-MD -MF a.d -MT a.o',
    '-MJ a.json',
    '-Wp,-MMD,a.d',
    '-save-temps=obj',
    '-ftime-trace',
    '--serialize-diagnostics a.dia',
    '-fmodules -fmodules-cache-path=x',
    '-fsave-optimization-record',
    '-Xclang -dependency-file -Xclang a.d',
    '-gsplit-dwarf',
    '--coverage',
    '-fsanitize=thread',
    '-flto',
    '-g0',
    '-fopenmp=libgomp',
    '-fopenmp-targets=nvptx64',
    '--offload-arch=sm_80',
    '-Werror',
    '-fdebug-prefix-map=/a=/b',
    '-fno-tree-vectorize --param max-unroll-times=2',
  ]) {
    t.equal(flagsOf(flags), '', flags);
    t.equal(flagsOf(flags, 'a.f90'), '-ffree-form -nocpp', `${flags} for Fortran`);
  }
});

t.test('typed flags pass unless they would change the IR', async (t) => {
  const typed = parseArguments(['-O3', '-fno-such-thing', '-flto', '-c', '-o', 'a.o', '-lm'], '/project');
  const { units } = unitsOfFiles(['a.c'], typed, '/project');
  t.same(units[0].flags, ['-fno-such-thing']);
});

t.test('a precompiled header is read as text', async (t) => {
  const folder = folderWith({ 'all.h': '' });
  const asText = '-Xclang -include -Xclang all.h';
  t.equal(flagsOf('-Winvalid-pch -include all.h', 'a.c', folder), asText);
  t.equal(flagsOf('-include-pch all.h.pch', 'a.c', folder), asText);
  t.equal(flagsOf(`-Xclang -include-pch -Xclang all.h.pch ${asText}`, 'a.c', folder), asText);
});

t.test("gfortran's flags are translated", async (t) => {
  t.equal(
    flagsOf('-Jmods -Iinc -DA -fdefault-real-8 -ffree-line-length-none -fcheck=all -std=f2008', 'a.F90'),
    `-ffree-form -cpp -I${join('/project', 'mods')} -I${join('/project', 'inc')} -DA -fdefault-real-8`,
  );
  t.equal(flagsOf('-ffixed-line-length-132', 'a.for'), '-ffixed-form -nocpp -ffixed-line-length=132');
  t.equal(flagsOf('-ffree-form -cpp', 'a.f'), '-ffree-form -cpp');
});

t.test("other compilers' Fortran flags are translated", async (t) => {
  const real8 = '-fdefault-real-8 -fdefault-double-8';
  for (const [flags, ...spellings] of [
    [
      '-ffree-form -nocpp -fno-automatic',
      '-save',
      '-Msave',
      '-noauto',
      '-qsave',
      '-ev',
      '-e v',
      '/Qsave',
      '-auto -save',
    ],
    ['-ffree-form -nocpp', '-save -auto', '-Msave -Mnosave', '-em', '-i4', '-xHost', '-F', '-e main', '-h omp'],
    ['-ffree-form -cpp', '-fpp', '-Mpreprocess', '-Mcpp', '-eZ', '-e Z', '-emT', '/fpp', '-qpreprocess'],
    [
      '-ffree-form -nocpp -ffixed-line-length=132',
      '-132',
      '-extend-source',
      '-extend_source 132',
      '-Mextend',
      '-N 132',
    ],
    ['-nocpp -ffixed-form -ffixed-line-length=80', '-qfixed=80', '-fixed -extend-source 80', '-f fixed -N80'],
    [`-ffree-form -nocpp ${real8}`, '-r8', '-real-size 64', '-autodouble', '-Mr8', '-s real64', '/real-size:64'],
    ['-ffree-form -nocpp -fdefault-integer-8', '-i8', '-integer-size 64', '-sinteger64', '-qintsize=8'],
    ['-ffree-form -nocpp -DA -DB=1', '-WF,-DA,-DB=1', '-Wp,-DA,-DB=1', '/DA /define:B=1', '-Xflang -DA -DB=1'],
    ['-ffree-form -nocpp -I/project/mods', '-module mods', '-qmoddir=mods'],
    ['-ffree-form -nocpp -fbackslash -fno-underscoring', '-assume bscc,byterecl,nounderscore'],
  ]) {
    for (const spelling of spellings) {
      t.equal(flagsOf(spelling, 'a.f90'), flags, spelling);
      t.same(read(`ftn ${spelling} -c a.f90`).dropped, [], spelling);
    }
  }
});

t.test('macros are found however they are given', async (t) => {
  const folder = folderWith({
    'nvcc.txt': '-DA\r\n-D B=1',
    'cfg/a.cfg': "# not -DC, it's off\r\n-DA \\\r\n@b.cfg\r\n",
    'cfg/b.cfg': '-DB=1',
    loop: '@loop',
  });
  for (const line of [
    'nvcc -Xcompiler -DA,-DB=1',
    'nvcc "-Xcompiler=-DA -DB=1"',
    'nvcc --compiler-options -DA -DB=1',
    'nvcc -DA,B=1',
    'nvcc --options-file nvcc.txt',
    'nvcc -optf=nvcc.txt',
    'clang --config cfg/a.cfg',
    'clang --config=cfg/a.cfg',
    'clang-cl /nologo /DA /D B=1 /MT /EHsc /openmp',
    'cl.exe -MT -DA /clang:-DB=1',
    'clang --driver-mode=cl /DA /DB#1',
    'clang -Xarch_host -DA -DB=1',
  ]) {
    const { units, dropped } = read(`${line} -O2 -c a.c`, folder);
    t.same([units.map(({ flags }) => flags.join(' ')), dropped], [['-D A -D B=1'], []], line);
  }
  t.match(unitsOf('clang-cl /TP /Iinc /std:c++20 /Foa.obj /c /Data/a.c'), [
    { file: '/Data/a.c', language: 'c++', flags: ['-U__OPTIMIZE__', '-I', 'inc', '-std=c++20'] },
  ]);
  t.throws(() => read('clang --config loop a.c', folder), /without end/);
});

t.test('an -x that names no language leaves it to the suffix', async (t) => {
  t.equal(flagsOf('-xCORE-AVX2'), '-march=haswell');
  t.match(read('icc -xFUTURE -c a.c'), { units: [{ language: 'c' }], dropped: ['-xFUTURE'] });
  t.match(read('cc -x objective-c -c a.c'), { units: { length: 0 }, unread: [{ selected: 'objective-c' }] });
});

t.test('a dropped flag is named unless it is known to be harmless', async (t) => {
  t.same(
    read('ifx -O3 -g -qopenmp -ipo -fp-model fast -traceback -Minfo=mp -MD -MF a.d -Wall -fPIC a.f90').dropped,
    [],
  );
  t.same(read('ifx -auto-scalar -fmax-stack-var-size=8 -assume old_maxminloc -Mupcase -eX a.f90').dropped, [
    '-auto-scalar',
    '-fmax-stack-var-size=8',
    '-assume old_maxminloc',
    '-Mupcase',
    '-e=X',
  ]);
  t.same(read('cl /Za --config gone.cfg -Xclang -fnew a.c').dropped, ['/Za', '--config gone.cfg', '-fnew']);
});
