// Takes in IR that the user made: text in any encoding, bitcode, and objects compiled with -flto.

import { writeFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { decodeText } from '../../config/text.js';
import type { Unit } from '../builds/unit.js';
import { isFile, isInside, readBytes, readText } from '../files.js';
import { attempt, Refusal } from '../refusal.js';
import { USUAL_SYSTEM_FOLDERS } from './clang.js';
import type { Emitted, Emitter, Facts } from './emitter.js';
import { unescape } from './rename-files.js';

/** Raw, and in the wrapper that Apple's tools write. */
const BITCODE = /^(4243c0de|dec0170b)/;
/** ELF, Mach-O, and archives. */
const MACHINE_CODE = /^(7f454c46|cffaedfe|213c6172)/;
const DIRECTIVE = /^[ \t]*(#[ \t]*pragma[ \t]+omp|[!c*]\$omp)[ \t]+(parallel|teams|simd|task|target)/im;

function namedFiles(text: string): string[] {
  const files = [...text.matchAll(/!DIFile\(filename: "([^"]*)", directory: "([^"]*)"/g)];
  return [...new Set(files.map(([, name, folder]) => resolve(unescape(folder), unescape(name))))];
}

function warnIfWithoutOpenMp(text: string, name: string, sources: string[]): string[] {
  if (!/^define /m.test(text) || /__kmpc_|!"openmp"|llvm\.loop\.parallel_accesses|"\.omp\.iv"/.test(text)) return [];
  const source = sources.find((file) => DIRECTIVE.test(attempt(() => readText(file)) ?? ''));
  if (source) return [`${name} was built without -fopenmp: the OpenMP directives of ${basename(source)} are not in it`];
  // Only clang records the flag, so its absence means little where the source is at hand and has no directive.
  return sources.length > 0 ? [] : [`${name} has no trace of OpenMP; was it built without -fopenmp?`];
}

function factsOf(text: string, unit: Unit): Facts {
  const named = namedFiles(text);
  const main = /^source_filename = "([^"]*)"/m.exec(text)?.[1];
  if (named.length === 0 && main) named.push(resolve(unescape(main)), resolve(unit.file, '..', unescape(main)));
  // A compiler installed elsewhere gives itself away by the layout of its headers.
  const toolchains = named.flatMap((file) => /^.*\/(include\/c\+\+|lib\/clang|lib\/gcc)(?=\/)/.exec(file)?.[0] ?? []);
  const systemFolders = [...new Set([...USUAL_SYSTEM_FOLDERS, ...toolchains])];
  const user = named.filter((file) => !systemFolders.some((folder) => isInside(file, folder)) && isFile(file));
  const warnings = warnIfWithoutOpenMp(text, basename(unit.file), user);
  return { inputs: { user, system: [], searched: [] }, systemFolders, warnings };
}

async function disassemble(emitter: Emitter, unit: Unit, path: string): Promise<void> {
  const compiler = emitter.compiler('clang');
  const argumentsFor = (): string[] => [
    '-S', '-emit-llvm', '-Xclang', '-disable-llvm-passes', '-Wno-everything', '-fno-crash-diagnostics', '-o', path,
    '-x', 'ir', unit.file,
  ];
  await emitter.compile({ compiler, unit, directory: unit.directory, argumentsFor, otherVersions: [] }, path);
}

export async function takeIr(emitter: Emitter, unit: Unit): Promise<Emitted> {
  const bytes = readBytes(unit.file);
  const magic = bytes.toString('hex', 0, 4);
  if (MACHINE_CODE.test(magic)) {
    throw new Refusal('it holds machine code, not LLVM IR; give its source, or compile it with clang -g -flto');
  }
  const path = emitter.scratch.newPath('.ll');
  let text: string;
  if (BITCODE.test(magic)) {
    await disassemble(emitter, unit, path);
    text = readText(path);
  } else {
    text = decodeText(bytes).replace(/\r\n?/g, '\n');
    if (text.trim() === '') throw new Refusal('it is empty, which is not LLVM IR');
    writeFileSync(path, text);
  }
  return emitter.adopt(unit, path, factsOf(text, unit));
}
