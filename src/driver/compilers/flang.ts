// Emits the IR of Fortran units, each after those whose modules it uses. flang runs in an empty folder of ours, so it
// neither leaves module files with the user nor trips over those that gfortran left.

import { mkdirSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { includeFolders, type Scan, scanFortran } from '../builds/fortran-scan.js';
import { mpiModuleFor } from '../builds/mpi.js';
import type { Unit } from '../builds/unit.js';
import { contentHash } from '../cache/hashes.js';
import { isFile } from '../files.js';
import { attempt, Refusal } from '../refusal.js';
import type { Slots } from '../slots.js';
import type { Emitted, Emitter } from './emitter.js';

/** flang 19 ignores -I for the input type `f95`. The unit's own flags say whether macros are expanded. */
const FLAGS = ['-fopenmp', '-g', '-O0', '-S', '-emit-llvm', '-fno-color-diagnostics', '-x', 'f95-cpp-input'];
/** flang's own default is 3.1, which has no `simd`, `teams` or task dependences. */
const DEFAULT_VERSION = '-fopenmp-version=52';

/** A folder that holds one unit's module files. */
interface ModuleFolder {
  path: string;
  hash: string;
}

interface Built {
  emitted: Emitted;
  /** Its own modules and all that they need. */
  folders: ModuleFolder[];
}

function sharedDepth(first: string, second: string): number {
  const [left, right] = [first.split(sep), second.split(sep)];
  const differing = left.findIndex((part, at) => part !== right[at]);
  return differing < 0 ? left.length : differing;
}

export class FortranBuild {
  private readonly scans = new Map<Unit, Scan>();
  private readonly providers = new Map<string, Unit[]>();
  private readonly builds = new Map<Unit, Promise<Built>>();
  private readonly visiting = new Set<Unit>();

  /** `units` are all that may supply a module; only those that are asked for or needed get compiled. */
  constructor(private readonly emitter: Emitter, private readonly slots: Slots, units: Unit[]) {
    for (const unit of units) {
      const scan = attempt(() => scanFortran(unit));
      if (!scan) continue;
      this.scans.set(unit, scan);
      for (const name of scan.defines) this.providers.set(name, [...this.providers.get(name) ?? [], unit]);
    }
  }

  async emit(unit: Unit): Promise<Emitted> {
    return (await this.build(unit)).emitted;
  }

  /** Several programs of one build may each have a module of this name: the nearest is the one that is meant. */
  private providerOf(name: string, user: Unit): Unit | undefined {
    const nearness = (unit: Unit): number => {
      return 2 * sharedDepth(unit.file, user.file) + Number(unit.flags.join() === user.flags.join());
    };
    const standIn = name === 'mpi' && !this.providers.has(name) ? mpiModuleFor(user) : undefined;
    if (standIn) this.providers.set(name, [standIn]);
    return this.providers.get(name)?.reduce((best, unit) => nearness(unit) > nearness(best) ? unit : best);
  }

  private build(unit: Unit): Promise<Built> {
    let built = this.builds.get(unit);
    if (!built) {
      const scan = this.scans.get(unit) ?? scanFortran(unit);
      this.visiting.add(unit);
      // A cycle can only come from a `use` that the preprocessor removes; flang reports a real one.
      const needed = scan.uses.flatMap((name) => this.providerOf(name, unit) ?? [])
        .filter((provider) => !this.visiting.has(provider));
      const prerequisites = [...new Set(needed)].map((provider) => ({ provider, built: this.build(provider) }));
      this.visiting.delete(unit);
      this.builds.set(unit, built = this.buildAfter(unit, scan, prerequisites));
    }
    return built;
  }

  private async buildAfter(
    unit: Unit, scan: Scan, prerequisites: { provider: Unit; built: Promise<Built> }[],
  ): Promise<Built> {
    const settled = await Promise.allSettled(prerequisites.map(({ built }) => built));
    const folders = [...new Set(settled.flatMap((one) => one.status === 'fulfilled' ? one.value.folders : []))];
    let emitted: Emitted;
    try {
      emitted = await this.slots.run(() => this.compile(unit, scan, folders));
    } catch (error) {
      const failed = prerequisites.find((_, at) => settled[at].status === 'rejected');
      if (!failed || !(error instanceof Refusal) || !error.message.includes('module file')) throw error;
      throw new Refusal(`it uses a module of ${basename(failed.provider.file)}, which flang cannot compile`);
    }
    const modules = Object.entries(emitted.modules ?? {});
    if (modules.length === 0) return { emitted, folders };
    const path = this.emitter.scratch.newPath('');
    mkdirSync(path);
    for (const [name, text] of modules) writeFileSync(join(path, name), text, 'latin1');
    return { emitted, folders: [{ path, hash: contentHash(JSON.stringify(modules)) }, ...folders] };
  }

  private async compile(unit: Unit, scan: Scan, folders: ModuleFolder[]): Promise<Emitted> {
    const { emitter } = this;
    const compiler = emitter.compiler('flang');
    const identity = [compiler.identity, FLAGS, folders.map(({ hash }) => hash), scan.files];
    return emitter.cached(unit, identity, async (path) => {
      const directory = emitter.scratch.newPath('');
      mkdirSync(directory);
      const argumentsFor = (flags: string[]): string[] => [
        DEFAULT_VERSION, ...folders.map((folder) => `-I${folder.path}`), ...flags, `-I${unit.directory}`, ...FLAGS,
        '-o', path, unit.file,
      ];
      const compilation = { compiler, unit, directory, argumentsFor, otherVersions: [60, 45] };
      const { warnings } = await emitter.compile(compilation, path);

      const written = readdirSync(directory).filter((name) => name.endsWith('.mod')).sort();
      const modules = Object.fromEntries(written.map((name) => [name, readFileSync(join(directory, name), 'latin1')]));
      const prebuilt = scan.uses.filter((name) => !this.providers.has(name))
        .flatMap((name) => [...includeFolders(unit), unit.directory].map((folder) => join(folder, `${name}.mod`)));
      return {
        inputs: { user: scan.files, system: prebuilt.filter(isFile), searched: [] },
        systemFolders: [resolve(dirname(realpathSync(compiler.path)), '../include/flang')],
        warnings,
        modules,
        uncacheable: scan.hasComputedInclude,
      };
    });
  }
}
