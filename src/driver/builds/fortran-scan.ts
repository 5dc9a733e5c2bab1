// Reads from a Fortran source which modules it defines and uses, and which files it includes. flang writes no
// dependency files, and modules must be compiled before their users. Both arms of an #if count.

import { dirname, resolve } from 'node:path';
import { isFile, readBytes } from '../files.js';
import { Refusal } from '../refusal.js';
import type { Unit } from './unit.js';

export interface Scan {
  /** In lower case, as module files are named: `m`, or `m-part` for a submodule. */
  defines: string[];
  uses: string[];
  /** The source and all that it includes. */
  files: string[];
  /** Included names that are in none of the unit's folders. */
  unfound: string[];
  /** The subroutines and functions that it defines or has an interface for. */
  procedures: string[];
  /** An #include whose file name is a macro. */
  hasComputedInclude: boolean;
}

const INCLUDE = /^[ \t]*(?:#[ \t]*include[ \t]*["<]|(?:[!c*]\$[ \t]+)?include[ \t]*["'])([^"'>\n]+)/gim;

/** Statements without comments, with continuation lines joined. OpenMP's conditional lines (`!$ use m`) are code. */
function statementsOf(text: string, isFixedForm: boolean): string[] {
  const code = isFixedForm
    ? text.replace(/^[!c*]\$(?=[ \t])/gim, '  ').replace(/^[c*!#].*\n?/gim, '').replace(/^(.{72}).+/gm, '$1')
      .replace(/(?<!^ {5})!.*/gm, '').replace(/\s*\n( {5}[^ 0\n]|\t[1-9])/g, ' ')
    : text.replace(/^[ \t]*!\$(?=[ \t&])/gm, '').replace(/!.*/g, '')
      .replace(/&[ \t]*\n\s*(&)?/g, (_, glued) => glued ? '' : ' ');
  return code.toLowerCase().split(/[\n;]/);
}

export function includeFolders(unit: Unit): string[] {
  return unit.flags.filter((flag) => flag.startsWith('-I')).map((flag) => flag.slice(2));
}

export function scanFortran(unit: Unit): Scan {
  const [defines, uses, files] = [new Set<string>(), new Set<string>(), new Set([unit.file])];
  const [unfound, procedures] = [new Set<string>(), new Set<string>()];
  let hasComputedInclude = false;
  for (const file of files) {
    const text = readBytes(file).toString('latin1').replace(/^\xef\xbb\xbf/, '').replaceAll('\r\n', '\n');
    // flang would read it as one line, and see an empty file if that starts with a comment.
    if (text.includes('\r') && !text.trimEnd().includes('\n')) {
      throw new Refusal(`the lines of ${file} end in CR alone, which flang cannot read; save it with LF`);
    }
    hasComputedInclude ||= /^[ \t]*#[ \t]*include[ \t]+\w/m.test(text);
    for (const [, name] of text.matchAll(INCLUDE)) {
      const folders = [dirname(file), dirname(unit.file), unit.directory, ...includeFolders(unit)];
      const candidates = folders.map((folder) => resolve(folder, Buffer.from(name, 'latin1').toString()));
      for (const found of candidates.filter(isFile)) files.add(found);
      if (!candidates.some(isFile)) unfound.add(name);
    }
    for (const statement of statementsOf(text, unit.flags.includes('-ffixed-form'))) {
      const used = /^\s*(?:\d+\s+)?use(?:\s*,\s*non_intrinsic\s*::|\s*::|\s)\s*(\w+)\s*(?:,|$)/.exec(statement);
      const module = /^\s*module\s+(\w+)\s*$/.exec(statement);
      const submodule = /^\s*submodule\s*\(\s*(\w+)\s*(?::\s*(\w+)\s*)?\)\s*(\w+)/.exec(statement);
      const procedure = /\b(?:subroutine|function|entry)\s+(\w+)/.exec(statement);
      if (procedure) procedures.add(procedure[1]);
      if (used) uses.add(used[1]);
      if (module) defines.add(module[1]);
      if (submodule) {
        const [, ancestor, parent, name] = submodule;
        uses.add(parent ? `${ancestor}-${parent}` : ancestor);
        defines.add(`${ancestor}-${name}`);
      }
    }
  }
  const external = [...uses].filter((name) => !defines.has(name));
  return {
    defines: [...defines], uses: external, files: [...files], unfound: [...unfound], procedures: [...procedures],
    hasComputedInclude,
  };
}
