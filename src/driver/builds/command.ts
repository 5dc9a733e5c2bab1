// Takes a gcc-style compile command apart into its options and its input files.

import { basename } from 'node:path';
import { type Language, languageNamed, languageOf } from './unit.js';
import { expandResponseFiles } from './words.js';

/** `-I dir` and `-Idir` both become `{ name: '-I', value: 'dir' }`. A word like `-std=c11` is all name. */
export interface Flag {
  name: string;
  value?: string;
}

export interface Command {
  /** All of it, with response files expanded. */
  words: string[];
  flags: Flag[];
  /** `language` is absent for what is neither source nor IR: libraries, assembly, headers to precompile. */
  inputs: { file: string; language: Language | undefined }[];
  /** From a `-x` that is still in force at the end. */
  language: Language | undefined;
  output: string | undefined;
}

/** Their value is the rest of the word, or else the next word. A name comes before any that is a prefix of it. */
const JOINED = [
  '-include-pch', '-include', '-imacros', '-isystem', '-iquote', '-idirafter', '-isysroot', '-iframework', '-iprefix',
  '-iwithprefixbefore', '-iwithprefix', '-module-dir', '-MF', '-MT', '-MQ', '-MJ', '-D', '-U', '-I', '-J', '-L', '-B',
  '-F', '-x', '-o',
];
/** Their value is the next word. */
const SEPARATE = new Set([
  '-Xclang', '-Xflang', '-Xpreprocessor', '-Xlinker', '-Xassembler', '-Xanalyzer', '-Xopenmp-target', '-Xarch_host',
  '-Xarch_device', '-mllvm', '-mmlir', '-load', '-plugin', '-add-plugin', '-target', '-arch', '-framework', '--sysroot',
  '--param', '--config', '-specs', '-wrapper', '-aux-info', '-dumpbase', '-dumpdir', '-dependency-file', '-module',
  '-dependency-dot', '--serialize-diagnostics', '-serialize-diagnostics', '-working-directory', '-resource-dir',
  '-ivfsoverlay', '-fintrinsic-modules-path', '-gen-cdb-fragment-path', '--output', '-install_name', '-l', '-u', '-z',
  '-T', '-e',
]);
const SYNONYMS: Record<string, string> = {
  '--include': '-include', '--imacros': '-imacros', '--include-directory': '-I', '--define-macro': '-D',
  '--undefine-macro': '-U', '--output': '-o', '--language': '-x',
};
const LAUNCHERS = /^(ccache|sccache|distcc|icecc|buildcache|env|time|nice|libtool)$/;

/** Reads the flag at `words[at]`, and says how many words it takes. */
function readFlag(words: string[], at: number): [Flag, number] {
  const word = words[at];
  const [long, ...assigned] = word.split('=');
  if (word.startsWith('--') && long in SYNONYMS) {
    const name = SYNONYMS[long];
    return assigned.length > 0 ? [{ name, value: assigned.join('=') }, 1] : [{ name, value: words[at + 1] ?? '' }, 2];
  }
  if (SEPARATE.has(word) || JOINED.includes(word)) return [{ name: word, value: words[at + 1] ?? '' }, 2];
  const name = word === '-openmp' ? undefined : JOINED.find((prefix) => word.startsWith(prefix));
  return [name ? { name, value: word.slice(name.length) } : { name: word }, 1];
}

/** The arguments of a compiler, without the compiler's own name. */
export function parseArguments(args: string[], directory: string): Command {
  const words = expandResponseFiles(args, directory);
  const command: Command = { words, flags: [], inputs: [], language: undefined, output: undefined };
  let selected = 'none';
  let flagsEnded = false;
  for (let at = 0; at < words.length;) {
    if (words[at] === '--') {
      flagsEnded = true;
      at++;
    } else if (flagsEnded || !words[at].startsWith('-')) {
      const file = words[at++];
      command.inputs.push({ file, language: selected === 'none' ? languageOf(file) : languageNamed(selected) });
    } else {
      const [flag, length] = readFlag(words, at);
      at += length;
      if (flag.name === '-x') selected = flag.value ?? 'none';
      if (flag.name === '-o') command.output = flag.value;
      command.flags.push(flag);
    }
  }
  command.language = languageNamed(selected);
  return command;
}

export function compilerIndex(words: string[]): number {
  return Math.max(0, words.findIndex((word) => !LAUNCHERS.test(basename(word)) && !/^\w+=/.test(word)));
}

/** A whole command: launchers such as ccache, the compiler, and its arguments. */
export function parseCommand(words: string[], directory: string): Command {
  const at = compilerIndex(words);
  const command = parseArguments(words.slice(at + 1), directory);
  // g++ and clang++ read a .c file as C++.
  if (/\+\+|cxx|mpiCC$|icp[cx]/.test(basename(words[at] ?? '')) && !command.flags.some(({ name }) => name === '-x')) {
    for (const input of command.inputs) if (input.language === 'c') input.language = 'c++';
  }
  return { ...command, words: [...words.slice(0, at + 1), ...command.words] };
}
