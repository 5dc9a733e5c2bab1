// Chooses which of a build's C and C++ flags reach clang: those that bear on what the source means. A compile database
// is data, so the choice is by a list of what may pass, and nothing on it loads code or writes a file.

import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Flag } from './command.js';

export interface FlagContext {
  directory: string;
  flags: Flag[];
  /** Those of `flags` that the user has typed on the command line. They pass even if we do not know them. */
  typed: ReadonlySet<Flag>;
}

export interface FlagChoice {
  kept: string[];
  dropped: Flag[];
}

const WITH_VALUE = new Set([
  '-D', '-U', '-I', '-F', '-isystem', '-iquote', '-idirafter', '-imacros', '-isysroot', '-iframework', '-iprefix',
  '-iwithprefix', '-iwithprefixbefore', '--sysroot', '-target', '-include', '-include-pch',
]);

const LANGUAGE_FEATURES = [
  '(un)?signed-(char|bitfields)', 'short-(enums|wchar)', 'pack-struct', 'wrapv(-pointer)?', 'strict-aliasing',
  '(cxx-)?exceptions', 'rtti', 'common', 'gnu89-inline', 'gnu-keywords', 'gnuc-version', 'asm', 'blocks', 'declspec',
  'ms-(extensions|compatibility)', 'freestanding', 'builtin(-\\w+)?', 'char8_t', 'coroutines(-ts)?', 'aligned-new',
  'aligned-allocation', 'sized-deallocation', 'threadsafe-statics', 'operator-names', 'access-control', 'trigraphs',
  'dollars-in-identifiers', 'constexpr-(depth|steps)', 'template-depth(-\\d+)?', 'bracket-depth', 'enable-matrix',
  'lax-vector-conversions', 'delayed-template-parsing', 'strict-flex-arrays', 'experimental-library', 'fast-math',
  'math-errno', 'finite-math-only', 'openmp-version', 'openmp-extensions', 'strict-overflow',
];
const MEANINGFUL = new RegExp(
  `^(${[
    '--?std=[\\w+:]+', '-ansi', '-pthread', '-trigraphs', '-undef', '-nostd(lib)?inc(\\+\\+)?', '-stdlib=[\\w+]+',
    '--(sysroot|target|gcc-toolchain|gcc-install-dir)=[^@].*', '-m(?!llvm|mlir)[\\w.-]+(=[\\w.+-]+)?',
    `-f(no-)?(${LANGUAGE_FEATURES.join('|')})(=[\\w.]+)?`,
  ].join('|')})$`,
);

/** Even when typed by hand, these would change the form of the IR, its destination or its debug info. */
const OVERRIDDEN = new RegExp(
  `^-(${[
    '[cSEPvwso]', '-?(help|version|verbose)', '###', '[gMOWLlXx/].*', '-config', 'J', 'emit-.*', '-?save-.*', 'pg',
    'pipe', 'm(llvm|mlir)', '-?pedantic.*', '-?coverage', '-(no-)?offload.*', '-?serialize-diagnostics',
    'dependency-.*', 'shared', 'static.*', '[fq]?i?openmp(=.*|-.*)?',
    'f(no-?)?(openmp|openacc|offload|lto|sanitize|profile|coverage|test-coverage|instrument|syntax-only|time-|save-).*',
    'f(no-)?(debug-|file-prefix-map|color-|diagnostics-|plugin|pass-plugin|stack-|trivial-auto-var-init|embed-|pch-).*',
    'f(no-)?(pic|PIC|pie|PIE|trapv|inline.*|unroll-loops)', '-param(=.*)?',
  ].join('|')})$`,
);

export function mayPass(flag: Flag, typed: FlagContext['typed']): boolean {
  return typed.has(flag) && !OVERRIDDEN.test(flag.name);
}

function isMeaningful({ name, value }: Flag): boolean {
  return value === undefined ? MEANINGFUL.test(name) : WITH_VALUE.has(name);
}

/** Asked through its driver, clang would pick up a precompiled header beside the file, made by another compiler. */
function include(header: string): string[] {
  return ['-Xclang', '-include', '-Xclang', header];
}

export function selectClangFlags({ flags, typed, directory }: FlagContext, language: 'c' | 'c++'): FlagChoice {
  const dropped: Flag[] = [];
  const selected = flags.flatMap((flag): string[] => {
    const { name, value } = flag;
    // clang would read a value that starts with @ as a response file.
    if (value === '' || value?.startsWith('@')) return [];
    if (name === '-include') return include(value ?? '');
    if (name === '-include-pch') {
      const header = (value ?? '').replace(/\.[gp]ch$/, '');
      const isIncluded = flags.some((other) => other.name === '-include' && other.value === header);
      return header !== value && !isIncluded && existsSync(resolve(directory, header)) ? include(header) : [];
    }
    // One list of flags may serve both C and C++ files.
    if (/^--?std=/.test(name) && name.includes('++') !== (language === 'c++')) return [];
    if (isMeaningful(flag) || mayPass(flag, typed)) return value === undefined ? [name] : [name, value];
    // One list may also serve Fortran files.
    if (!/^-((no)?cpp|J|f(fixed|free|default)-.*)$/.test(name)) dropped.push(flag);
    return [];
  });
  // ompcheck chooses the optimisation level, but the source should see the macro that the user's level gives.
  const level = flags.findLast(({ name }) => /^-O(\d*|[sgz]|fast)$/.test(name))?.name ?? '-O0';
  return { kept: level === '-O0' ? ['-U__OPTIMIZE__', ...selected] : selected, dropped };
}
