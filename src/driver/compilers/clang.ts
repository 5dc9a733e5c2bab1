// Emits the IR of a C or C++ unit. The same call tells which headers it read and where the system's headers are.

import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Unit } from '../builds/unit.js';
import { isInside } from '../files.js';
import { packagePath } from '../package.js';
import type { Emitted, Emitter } from './emitter.js';

/** Where compilers and libraries keep headers, for IR whose compile we did not see. */
export const USUAL_SYSTEM_FOLDERS = ['/usr/include', '/usr/local/include', '/usr/lib', '/usr/lib64'];

const OWN_HEADERS = packagePath('include');

/** These come after the user's flags, so that they win. */
const FLAGS = [
  '-fopenmp', '-g', '-S', '-emit-llvm',
  // Optimisation deletes and moves racy accesses. -O1 without passes still adds alias tags and inline bodies.
  '-O1', '-Xclang', '-disable-llvm-passes',
  // Without these, -O1 has the C library replace its functions by inline bodies and checking variants.
  '-D__NO_INLINE__', '-U_FORTIFY_SOURCE',
  // Unlike -w, this also lets through what gcc only warns of, such as implicit declarations.
  '-Wno-everything',
  '-fno-color-diagnostics', '-fno-crash-diagnostics', '-Xclang', '-v', '-idirafter', OWN_HEADERS,
];

/** The file names in a rule for make, as clang quotes them. */
function prerequisites(rule: string): string[] {
  const words = rule.slice(rule.indexOf(':') + 1).replaceAll('\\\n', ' ').match(/(?:\\ |[^ \n])+/g) ?? [];
  return words.map((word) => word.replace(/\\([ #])|\$(\$)/g, '$1$2'));
}

function foldersOf(flags: string[], name: string, directory: string): string[] {
  return flags.flatMap((flag, at) => flags[at - 1] === name ? [resolve(directory, flag)] : []);
}

export function emitClang(emitter: Emitter, unit: Unit): Promise<Emitted> {
  const compiler = emitter.compiler('clang');
  const { file, language, directory } = unit;
  // gcc's default since version 11, and clang's since 16.
  const standard = language === 'c++' && !unit.flags.includes('-ansi') ? ['-std=gnu++17'] : [];
  return emitter.cached(unit, [compiler.identity, FLAGS], async (path) => {
    const rule = `${path}.d`;
    const argumentsFor = (flags: string[]): string[] => [
      ...standard, ...flags, ...FLAGS, '-MD', '-MT', 'ir', '-MF', rule, '-o', path, '-x', language, file,
    ];
    const compilation = { compiler, unit, directory, argumentsFor, otherVersions: [52, 60, 51, 45] };
    const { messages, warnings } = await emitter.compile(compilation, path);

    const userFolders = [...foldersOf(unit.flags, '-I', directory), ...foldersOf(unit.flags, '-iquote', directory)];
    const searchList = /<\.\.\.> search starts here:\n([^]*?)End of search list/.exec(messages)?.[1] ?? '';
    const systemFolders = searchList.split('\n').filter(Boolean)
      .map((line) => resolve(directory, line.trim().replace(/ \(framework directory\)$/, '')))
      .filter((folder) => !userFolders.includes(folder) || USUAL_SYSTEM_FOLDERS.includes(folder));

    // Only what the system installs is trusted to change its size or time along with its text.
    const ownFolders = foldersOf(unit.flags, '-isystem', directory);
    const isInstalled = (header: string): boolean => header !== file
      && systemFolders.some((folder) => !ownFolders.includes(folder) && isInside(header, folder));
    const read = [...new Set(prerequisites(readFileSync(rule, 'utf8')).map((name) => resolve(directory, name)))];
    const user = read.filter((header) => !isInstalled(header));
    const searched = [...new Set([...user.map(dirname), ...userFolders, ...ownFolders])];
    return { inputs: { user, system: read.filter(isInstalled), searched }, systemFolders, warnings };
  });
}
