// Takes a compile command apart into its options, in gcc's spelling, and its input files.

import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { isFile, readText } from '../files.js';
import { MAX_COMMAND_WORDS } from '../limits.js';
import { Refusal } from '../refusal.js';
import { isLanguageName, languageOf } from './unit.js';
import { translateClFlag, translateVendorFlag } from './vendor-flags.js';
import { expandResponseFiles, splitWords } from './words.js';

/** `-I dir` and `-Idir` both become `{ name: '-I', value: 'dir' }`. A word like `-std=c11` is all name. */
export interface Flag {
  name: string;
  value?: string;
}

export interface Input {
  file: string;
  /** The value of the `-x` that is in force for it. */
  selected?: string;
}

export interface Command {
  /** All of it, with files of options read and other compilers' flags translated. */
  words: string[];
  flags: Flag[];
  inputs: Input[];
  /** From a `-x` that is still in force at the end. */
  selected: string | undefined;
  output: string | undefined;
  /** The files from which words were read. */
  optionFiles: string[];
}

/** Their value is the rest of the word, or else the next word. A name comes before any that is a prefix of it. */
const JOINED = [
  '-include-pch', '-include', '-imacros', '-isystem', '-iquote', '-idirafter', '-isysroot', '-iframework', '-iprefix',
  '-iwithprefixbefore', '-iwithprefix', '-module-dir', '-MF', '-MT', '-MQ', '-MJ', '-D', '-U', '-I', '-J', '-L', '-B',
  '-F', '-x', '-o',
];
/** Their value is the next word. */
const SEPARATE = new Set([
  '-Xclang', '-Xflang', '-Xpreprocessor', '-Xlinker', '-Xassembler', '-Xanalyzer', '-Xopenmp-target', '-Xarch_device',
  '-mllvm', '-mmlir', '-load', '-plugin', '-add-plugin', '-target', '-arch', '-framework', '--sysroot', '--param',
  '-specs', '-wrapper', '-aux-info', '-dumpbase', '-dumpdir', '-dependency-file', '-dependency-dot',
  '--serialize-diagnostics', '-serialize-diagnostics', '-working-directory', '-resource-dir', '-ivfsoverlay',
  '-fintrinsic-modules-path', '-gen-cdb-fragment-path', '-install_name', '-l', '-z', '-T', '-e', '-assume',
]);
const SYNONYMS: Record<string, string> = {
  '--include': '-include', '--imacros': '-imacros', '--include-directory': '-I', '--define-macro': '-D',
  '--undefine-macro': '-U', '--output': '-o', '--output-file': '-o', '--language': '-x', '--x': '-x',
  '--config': '--config', '--input': '--input',
};
const LAUNCHERS = /^(ccache|sccache|distcc|icecc|buildcache|env|time|nice|libtool)$/;

/** Reads the flag that starts with `word`, and says how many words it takes. */
function readFlag(word: string, next = ''): [Flag, number] {
  const [long, ...assigned] = word.split('=');
  if (Object.hasOwn(SYNONYMS, long)) {
    const name = SYNONYMS[long];
    return assigned.length > 0 ? [{ name, value: assigned.join('=') }, 1] : [{ name, value: next }, 2];
  }
  if (SEPARATE.has(word) || JOINED.includes(word)) return [{ name: word, value: next }, 2];
  // Cray's -h takes any of many options, in the same word or the next.
  if (word === '-h') return [{ name: `-h ${next}` }, 2];
  const name = word === '-openmp' ? undefined : JOINED.find((prefix) => word.startsWith(prefix));
  return [name ? { name, value: word.slice(name.length) } : { name: word }, 1];
}

/** The words of one of clang's configuration files, which has comments and names files from its own folder. */
function readConfiguration(file: string): string[] {
  const text = readText(file, `the configuration file '${file}'`).replace(/\r\n?/g, '\n').replace(/^\s*#.*/gm, '');
  return splitWords(text).map((word) => {
    const placed = word.replaceAll('<CFGDIR>', dirname(file));
    return placed.startsWith('@') ? `--config=${resolve(dirname(file), placed.slice(1))}` : placed;
  });
}

function translate(word: string, next: string | undefined, directory: string, compiler: string) {
  const isCl = /(^|-)i?cl(-\d+)?(\.exe)?$/i.test(compiler);
  const flag = word.slice(1);
  if (word.startsWith('-')) {
    // nvcc takes a list of macros or folders in one flag.
    const [, name, list] = compiler.startsWith('nvcc') ? /^(-[DUI])([^"'(]*,[^"'(]*)$/.exec(word) ?? [] : [];
    if (list) return { words: list.split(',').map((value) => name + value), length: 1 };
    return (isCl ? translateClFlag(flag, next) : undefined) ?? translateVendorFlag(flag, next);
  }
  // A path may look like a flag in the style of Windows: /Data/a.c.
  const isPath = /^\/[\w.-]+\//.test(word) && languageOf(word) && !/^\/(T[cp]|Fo)/.test(word);
  if (!word.startsWith('/') || isPath || existsSync(resolve(directory, word))) return undefined;
  const known = translateClFlag(flag, next) ?? translateVendorFlag(flag, next);
  return known ?? (isCl && !languageOf(word) ? { words: [flag === 'c' ? '-c' : `-${word}`], length: 1 } : undefined);
}

/** The arguments of a compiler, without the compiler's own name. */
export function parseArguments(args: string[], directory: string, compiler = ''): Command {
  const optionFiles: string[] = [];
  const command: Command = { words: [], flags: [], inputs: [], selected: undefined, output: undefined, optionFiles };
  const style = args.includes('--driver-mode=cl') ? 'cl' : basename(compiler);
  const pending: string[] = [];
  let budget = 2 * MAX_COMMAND_WORDS;
  const putBack = (words: string[]): void => {
    for (const word of expandResponseFiles(words, directory, optionFiles).reverse()) pending.push(word);
    if ((budget -= words.length) < 0) throw new Refusal('the files of options name each other without end');
  };
  putBack(args);
  let flagsEnded = false;
  for (let word; (word = pending.pop()) !== undefined;) {
    const translation = flagsEnded ? undefined : translate(word, pending.at(-1), directory, style);
    // What is already in gcc's spelling may translate to itself.
    if (translation && translation.words.join() !== [word, pending.at(-1)].slice(0, translation.length).join()) {
      pending.length -= translation.length - 1;
      putBack(translation.words);
      continue;
    }
    if (flagsEnded || !word.startsWith('-') || word === '--') {
      if (word !== '--') command.inputs.push({ file: word, selected: command.selected });
      flagsEnded ||= word === '--';
      command.words.push(word);
      continue;
    }
    const [flag, length] = readFlag(word, pending.at(-1));
    const words = [word, ...length === 2 ? pending.splice(-1) : []];
    const { name, value = '' } = flag;
    if (name === '--config' && isFile(resolve(directory, value))) {
      optionFiles.push(resolve(directory, value));
      putBack(readConfiguration(resolve(directory, value)));
      continue;
    }
    command.words.push(...words);
    if (name === '-o') command.output = value;
    if (name === '--input') command.inputs.push({ file: value, selected: command.selected });
    // Intel and others have -x name a processor, which leaves the language to the suffix.
    else if (name === '-x' && !isLanguageName(value)) command.flags.push({ name: `-x${value}` });
    else command.flags.push(flag);
    if (name === '-x' && isLanguageName(value)) command.selected = value === 'none' ? undefined : value;
  }
  return command;
}

export function compilerIndex(words: string[]): number {
  return Math.max(0, words.findIndex((word) => !LAUNCHERS.test(basename(word)) && !/^\w+=/.test(word)));
}

/** A whole command: launchers such as ccache, the compiler, and its arguments. */
export function parseCommand(words: string[], directory: string): Command {
  const at = compilerIndex(words);
  const command = parseArguments(words.slice(at + 1), directory, words[at]);
  // g++ and clang++ read a .c file as C++.
  if (/\+\+|cxx|mpiCC$|icp[cx]/.test(basename(words[at] ?? '')) && !command.flags.some(({ name }) => name === '-x')) {
    for (const input of command.inputs) if (languageOf(input.file) === 'c') input.selected = 'c++';
  }
  return { ...command, words: [...words.slice(0, at + 1), ...command.words] };
}

/** With what is passed through to one stage of the compiler as flags of their own. */
export function unwrapped(flags: Flag[], directory: string): Flag[] {
  const isWrapper = (name: string): boolean => /^-X(clang|flang|preprocessor)$/.test(name);
  const result: Flag[] = [];
  for (let at = 0; at < flags.length;) {
    let inner: string[] = [];
    while (at < flags.length && isWrapper(flags[at].name)) inner.push(flags[at++].value ?? '');
    if (inner.length === 0 && flags[at].name.startsWith('-Wp,')) inner = flags[at++].name.split(',').slice(1);
    for (const flag of inner.length === 0 ? [flags[at++]] : parseArguments(inner, directory).flags) result.push(flag);
  }
  return result;
}
