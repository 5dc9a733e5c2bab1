// Emits the IR of a C or C++ unit. The same call tells which headers it read and where the system's headers are.

import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Unit } from '../builds/unit.js';
import { isInside } from '../files.js';
import { copyOf } from '../overlay.js';
import { packagePath } from '../package.js';
import { Refusal } from '../refusal.js';
import type { Emitted, Emitter, Facts } from './emitter.js';
import { expandDirectives } from './expand-directives.js';
import { mapsToDevice, OFFLOAD_FLAGS, textsOf } from './offload.js';

/** Where compilers and libraries keep headers, for IR whose compile we did not see. */
export const USUAL_SYSTEM_FOLDERS = ['/usr/include', '/usr/local/include', '/usr/lib', '/usr/lib64'];

const OWN_HEADERS = packagePath('include');

/** These come after the user's flags, so that they win. */
const FLAGS = [
  '-fopenmp',
  '-g',
  // Optimisation deletes and moves racy accesses. -O1 without passes still adds alias tags and inline bodies.
  '-O1',
  '-Xclang',
  '-disable-llvm-passes',
  // Without these, -O1 has the C library replace its functions by inline bodies and checking variants.
  '-D__NO_INLINE__',
  '-U_FORTIFY_SOURCE',
  // Unlike -w, this also lets through what gcc only warns of, such as implicit declarations.
  '-Wno-everything',
  '-fno-color-diagnostics',
  '-fno-crash-diagnostics',
  '-Xclang',
  '-v',
  '-idirafter',
  OWN_HEADERS,
];

const EMIT = ['-S', '-emit-llvm'];
const HOST_SIDE = ['--cuda-host-only', '-nocudainc', '-nocudalib', '-include', `${OWN_HEADERS}/host-side.h`];

/** The file names in a rule for make, as clang quotes them. */
function prerequisites(rule: string): string[] {
  const words =
    rule
      .slice(rule.indexOf(':') + 1)
      .replaceAll('\\\n', ' ')
      .match(/(?:\\ |[^ \n])+/g) ?? [];
  return words.map((word) => word.replace(/\\([ #])|\$(\$)/g, '$1$2'));
}

function foldersOf(flags: string[], name: string, directory: string): string[] {
  return flags.flatMap((flag, at) => (flags[at - 1] === name ? [resolve(directory, flag)] : []));
}

/** The flags that come before the user's, and the value of `-x`. */
function languageFlags({ language, dialect, imports, flags }: Unit): { first: string[]; name: string } {
  if (language !== 'c++') return { first: [], name: language };
  // gcc's default since version 11, and clang's since 16.
  const first = flags.includes('-ansi') ? [] : [dialect === 'module' || imports ? '-std=gnu++20' : '-std=gnu++17'];
  if (dialect === 'cuda' || dialect === 'hip') {
    const macros = dialect === 'hip' ? ['-D__HIPCC__', '-D__HIP__'] : ['-D__CUDACC__'];
    return { first: [...first, ...macros, ...HOST_SIDE], name: 'cuda' };
  }
  return { first, name: dialect === 'module' ? 'c++-module' : language };
}

interface Product {
  facts: Facts;
  /** The flags that let a unit import it and all that it imports. */
  moduleFlags: string[];
}

/** The compiled interfaces of one check's C++ modules. They are not cached: the IR of their users is. */
const interfaces = new WeakMap<Emitter, Map<string, Promise<Product>>>();

function precompile(emitter: Emitter, name: string, unit: Unit): Promise<Product> {
  const known = interfaces.get(emitter) ?? new Map<string, Promise<Product>>();
  const key = JSON.stringify(unit);
  const path = emitter.scratch.newPath('.pcm');
  const product =
    known.get(key) ??
    compile(emitter, unit, ['--precompile'], path).then(
      ({ facts, moduleFlags }) => ({ facts, moduleFlags: [...moduleFlags, `-fmodule-file=${name}=${path}`] }),
      (error: unknown) => {
        if (!(error instanceof Refusal)) throw error;
        throw new Refusal(`it imports '${name}', and ${error.message}`, error.causedBy ?? unit.file);
      },
    );
  interfaces.set(emitter, known.set(key, product));
  return product;
}

async function compile(emitter: Emitter, unit: Unit, action: string[], path: string): Promise<Product> {
  const { file, directory, overlay = [] } = unit;
  const imported: Product[] = [];
  for (const [name, provider] of Object.entries(unit.imports ?? {})) {
    imported.push(await precompile(emitter, name, provider));
  }
  const moduleFlags = [...new Set(imported.flatMap((product) => product.moduleFlags))];
  const remapped = overlay.flatMap(({ original, copy }) => [
    '-Xclang',
    '-remap-file',
    '-Xclang',
    `${original};${copy}`,
  ]);
  const { first, name } = languageFlags(unit);
  const rule = `${path}.d`;
  const argumentsFor = (flags: string[]): string[] => [
    ...first,
    ...flags,
    ...FLAGS,
    ...action,
    ...moduleFlags,
    ...remapped,
    '-MD',
    '-MT',
    'ir',
    '-MF',
    rule,
    '-o',
    path,
    '-x',
    name,
    file,
  ];
  const compiler = emitter.compiler('clang');
  const compilation = { compiler, unit, directory, argumentsFor, otherVersions: [52, 60, 51, 45] };
  const { messages, warnings } = await emitter.compile(compilation, path);

  const userFolders = [...foldersOf(unit.flags, '-I', directory), ...foldersOf(unit.flags, '-iquote', directory)];
  const searchList = /<\.\.\.> search starts here:\n([^]*?)End of search list/.exec(messages)?.[1] ?? '';
  const systemFolders = searchList
    .split('\n')
    .filter(Boolean)
    .map((line) => resolve(directory, line.trim().replace(/ \(framework directory\)$/, '')))
    .filter((folder) => !userFolders.includes(folder) || USUAL_SYSTEM_FOLDERS.includes(folder));

  // Only what the system installs is trusted to change its size or time along with its text.
  const ownFolders = foldersOf(unit.flags, '-isystem', directory);
  const isInstalled = (header: string): boolean =>
    header !== file && systemFolders.some((folder) => !ownFolders.includes(folder) && isInside(header, folder));
  const read = [
    ...new Set([
      file,
      ...prerequisites(readFileSync(rule, 'utf8')).map((header) => resolve(directory, header)),
      ...imported.flatMap(({ facts: { inputs } }) => [...inputs.user, ...inputs.system]),
    ]),
  ].filter((header) => !isInside(header, emitter.scratch.folder));
  const [user, system] = [read.filter((header) => !isInstalled(header)), read.filter(isInstalled)];
  const searched = [...new Set([...user.map(dirname), ...userFolders, ...ownFolders])];
  const probed = emitter.probes.pathsFor(user, system, [...searched, ...systemFolders], unit.flags);
  const inputs = { user, system, searched, probed };
  return { facts: { inputs, systemFolders, warnings, uncacheable: !probed }, moduleFlags };
}

/** Clang 19 accepts `masked taskloop` and drops the whole loop, which would leave nothing to race. */
function refuseDroppedCode({ file }: Unit, path: string): void {
  if (!/^\s*#\s*pragma\s+omp\s+(parallel\s+)?masked\s+taskloop/m.test(readFileSync(file, 'latin1'))) return;
  const version = /producer: "[^"]*clang version (1[5-9])\./.exec(readFileSync(path, 'latin1'))?.[1];
  if (version) throw new Refusal(`clang ${version} emits no code for 'masked taskloop'; use a newer one, with --clang`);
}

export function emitClang(emitter: Emitter, unit: Unit): Promise<Emitted> {
  const hasMaps = (files: string[]): boolean => mapsToDevice(textsOf(files.map((file) => copyOf(unit, file) ?? file)));
  const isExpected = hasMaps([unit.file]);
  const identity = [emitter.compiler('clang').identity, FLAGS, EMIT, ...(isExpected ? OFFLOAD_FLAGS.clang : [])];
  return emitter.cached(unit, identity, async (path) => {
    const plain = (): Promise<Product> => compile(emitter, unit, EMIT, path);
    const withMaps = (): Promise<Product> =>
      compile(emitter, unit, [...EMIT, ...OFFLOAD_FLAGS.clang], path).catch(plain);
    let { facts } = await (isExpected ? withMaps() : plain());
    // Only now are the headers known, which may hold directives too.
    if (hasMaps(facts.inputs.user) !== isExpected) ({ facts } = await (isExpected ? plain() : withMaps()));
    refuseDroppedCode(unit, path);
    await expandDirectives(path, {
      files: facts.inputs.user.map((file) => copyOf(unit, file) ?? file),
      flags: unit.flags,
      directory: unit.directory,
      preprocess: (output) => compile(emitter, unit, ['-E'], output),
    });
    return facts;
  });
}
