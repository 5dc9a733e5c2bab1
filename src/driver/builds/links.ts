// What a build links with what, as far as it tells: by Ninja's files, by the link scripts that CMake writes for make,
// and by the link commands that `ompcheck cc` has seen. All of it is only read.

import { readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { readText } from '../files.js';
import { attempt } from '../refusal.js';
import { expandResponseFiles, splitWords } from './words.js';

/** The folder for a target's objects, of CMake with its configuration if it has several, or of Meson. */
const OBJECT_FOLDER = /^(.*\/CMakeFiles\/[^/]+\.dir)\/(?:(?:Debug|Release|RelWithDebInfo|MinSizeRel)\/)?|^.*?[^/]\.p\//;

export class Links {
  /** For each object or library, the files that are linked from it. */
  private readonly consumers = new Map<string, Set<string>>();
  private readonly read = new Set<string>();

  /** `folder` is that of the compile database. */
  constructor(folder: string) {
    for (const name of attempt(() => readdirSync(folder)) ?? []) {
      if (/^build.*\.ninja$/.test(name)) this.readNinja(join(folder, name), folder);
    }
  }

  /** A command of the compiler or of `ar`. */
  addCommand(words: string[], directory: string): void {
    const output = words.includes('-o') ? words[words.indexOf('-o') + 1] : words.find((word) => word.endsWith('.a'));
    if (output) this.add(output, words.filter((word) => word !== output && !word.startsWith('-')), directory);
  }

  /** Makes known the link step of the target that a compile's output belongs to. */
  addTargetOf(output: string): void {
    const folder = OBJECT_FOLDER.exec(output)?.[1];
    if (folder === undefined) return;
    const directory = dirname(dirname(folder));
    attempt(() => {
      for (const line of this.textOf(join(folder, 'link.txt')).split('\n')) {
        this.addCommand(expandResponseFiles(splitWords(line), directory), directory);
      }
    });
  }

  /** Names for all that a compile's output goes into. */
  targetsOf(output: string): string[] {
    const reached = new Set([output]);
    for (const file of reached) for (const consumer of this.consumers.get(file) ?? []) reached.add(consumer);
    // Without -c, the output is a program itself.
    if (/\.o(bj)?$/.test(output)) reached.delete(output);
    return [...reached, ...OBJECT_FOLDER.exec(output)?.slice(0, 1) ?? []];
  }

  private add(output: string, inputs: string[], directory: string): void {
    for (const input of inputs.map((name) => resolve(directory, name))) {
      this.consumers.set(input, (this.consumers.get(input) ?? new Set()).add(resolve(directory, output)));
    }
  }

  /** Empty for a file that is missing or was read before. */
  private textOf(file: string): string {
    if (this.read.has(file)) return '';
    this.read.add(file);
    return attempt(() => readText(file)) ?? '';
  }

  private readNinja(file: string, folder: string): void {
    const text = this.textOf(file).replace(/\$\r?\n\s*/g, '');
    const paths = (list: string): string[] => (list.match(/(?:\$.|[^\s|])+/g) ?? []).map((path) => {
      return path.replace(/\$(.)/g, '$1');
    });
    for (const [, name] of text.matchAll(/^(?:include|subninja) (.*)/gm)) {
      this.readNinja(resolve(folder, paths(name)[0] ?? ''), folder);
    }
    // What follows `||` is only built first, and not linked.
    for (const [, outputs, inputs] of text.matchAll(/^build ((?:\$.|[^:$\n])*): \S*LINKER\S* (.*?)(?:\|\||$)/gm)) {
      this.add(paths(outputs)[0] ?? '', paths(inputs), folder);
    }
  }
}
