// Remembers the compile commands that `ompcheck cc` sees, so that the whole program can be checked afterwards. Each is
// a file of its own in the user's cache folder, which needs no lock under `make -j` and leaves the build as it is.

import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { cacheFolder, writeWhole } from '../cache/cache.js';
import { nameFor } from '../cache/hashes.js';
import { isInside, realPath } from '../files.js';
import { attempt } from '../refusal.js';

/** An entry of compile_commands.json. */
export interface CompileCommand {
  directory: string;
  file: string;
  arguments: string[];
  output?: string;
  /** Of a recorded command: it links `file`. */
  isLink?: boolean;
  /** Of a recorded command: the flags of which the user has been warned. */
  dropped?: string[];
}

function folder(): string {
  return join(cacheFolder(), 'commands');
}

/** Compiling the same file to the same output again replaces the earlier command. */
export function record(command: CompileCommand): void {
  const name = nameFor(JSON.stringify([command.directory, command.file, command.output]));
  writeWhole(join(folder(), `${name}.json`), JSON.stringify(command));
}

/** Sorted, so that the order of a parallel build does not show. Commands whose source is gone are forgotten. */
export function recordedBelow(build: string): CompileCommand[] {
  const root = realPath(build);
  const names = attempt(() => readdirSync(folder()))?.filter((name) => name.endsWith('.json')) ?? [];
  const commands = names.flatMap((name) => attempt(() => {
    const path = join(folder(), name);
    const command = JSON.parse(readFileSync(path, 'utf8')) as CompileCommand;
    if (existsSync(command.directory) && existsSync(resolve(command.directory, command.file))) {
      return isInside(command.directory, root) ? [command] : [];
    }
    rmSync(path);
    return [];
  }) ?? []);
  const order = ({ directory, file, output }: CompileCommand): string => `${resolve(directory, file)}\0${output}`;
  return commands.sort((a, b) => order(a) < order(b) ? -1 : 1);
}
