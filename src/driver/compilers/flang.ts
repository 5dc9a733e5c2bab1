// Emits the IR of Fortran units, each after those whose modules it uses. A module without source, or whose source does
// not compile, is absent: its users are still compiled, with stand-ins for what they take from it.

import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, join, sep } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { includeFolders, type Scan, scanFortran } from '../builds/fortran-scan.js';
import type { Unit } from '../builds/unit.js';
import { contentHash } from '../cache/hashes.js';
import { isFile, readBytes, readText } from '../files.js';
import { copyOf } from '../overlay.js';
import { BUILD } from '../package.js';
import { attempt, Refusal } from '../refusal.js';
import type { Slots } from '../slots.js';
import type { Emitted, Emitter } from './emitter.js';
import type { Absence } from './fortran/absent-modules.js';
import { compileFortran, FLAGS, flangHeaders, runFlang, type Setting } from './fortran/compile.js';
import { mpiModuleSource } from './fortran/mpi-modules.js';
import { standInModule, standInSource } from './fortran/stand-ins.js';
import { mapsToDevice, OFFLOAD_FLAGS, textsOf } from './offload.js';

/** A folder that holds one unit's module files. */
interface ModuleFolder {
  path: string;
  hash: string;
  texts: string[];
  absence?: Absence;
}

interface Built {
  emitted: Emitted;
  /** Its own modules and all that they need. */
  folders: ModuleFolder[];
}

const INTRINSIC_MODULE = /^(omp_lib(_kinds)?|iso_(c_binding|fortran_env)|ieee_\w+)$/;

function sharedDepth(first: string, second: string): number {
  const [left, right] = [first.split(sep), second.split(sep)];
  const differing = left.findIndex((part, at) => part !== right[at]);
  return differing < 0 ? left.length : differing;
}

function moduleFiles(name: string, user: Unit): string[] {
  return [...includeFolders(user), user.directory].map((folder) => join(folder, `${name}.mod`)).filter(isFile);
}

/** The text of a module file that flang wrote, which is Fortran. */
function flangModuleText(file: string): string | undefined {
  return attempt(() => /^!mod\$[^]*/.exec(readText(file))?.[0]);
}

/** gfortran's module file is compressed text, whose last list has the names that it offers. */
function gfortranModuleNames(file: string): string[] | undefined {
  const text = attempt(() => gunzipSync(readBytes(file)).toString('latin1'));
  if (!text?.startsWith('GFORTRAN module')) return undefined;
  return Array.from(text.slice(text.lastIndexOf('(')).matchAll(/'(\w+)'/g), (match) => match[1].toLowerCase());
}

export class FortranBuild {
  private readonly scans = new Map<Unit, Scan>();
  private readonly providers = new Map<string, Unit[]>();
  private readonly builds = new Map<Unit, Promise<Built>>();
  private readonly ownModules = new Map<string, Promise<ModuleFolder>>();
  private readonly visiting = new Set<Unit>();

  /** `units` are all that may supply a module; only those that are asked for or needed get compiled. */
  constructor(
    private readonly emitter: Emitter,
    private readonly slots: Slots,
    units: Unit[],
  ) {
    for (const unit of units) {
      const scan = attempt(() => scanFortran(unit));
      if (!scan) continue;
      this.scans.set(unit, scan);
      for (const name of scan.defines) this.providers.set(name, [...(this.providers.get(name) ?? []), unit]);
    }
  }

  async emit(unit: Unit): Promise<Emitted> {
    return (await this.build(unit)).emitted;
  }

  /** Several programs of one build may each have a module of this name: that of the same target, or the nearest. */
  private providerOf(name: string, user: Unit): Unit | undefined {
    const nearness = (unit: Unit): number => {
      const isLinked = unit.targets?.some((target) => user.targets?.includes(target));
      const isAlike = unit.flags.join() === user.flags.join();
      return (isLinked ? 1000 : 0) + 2 * sharedDepth(unit.file, user.file) + Number(isAlike);
    };
    return this.providers.get(name)?.reduce((best, unit) => (nearness(unit) > nearness(best) ? unit : best));
  }

  private build(unit: Unit): Promise<Built> {
    let built = this.builds.get(unit);
    if (!built) {
      const scan = this.scans.get(unit) ?? scanFortran(unit);
      this.visiting.add(unit);
      // A cycle can only come from a `use` that the preprocessor removes; flang reports a real one.
      const needed = scan.uses
        .flatMap((name) => this.providerOf(name, unit) ?? [])
        .filter((provider) => !this.visiting.has(provider));
      const prerequisites = [...new Set(needed)].map((provider) => ({ provider, built: this.build(provider) }));
      this.visiting.delete(unit);
      this.builds.set(unit, (built = this.buildAfter(unit, scan, prerequisites)));
    }
    return built;
  }

  private async buildAfter(
    unit: Unit,
    scan: Scan,
    prerequisites: { provider: Unit; built: Promise<Built> }[],
  ): Promise<Built> {
    const settled = await Promise.allSettled(prerequisites.map(({ built }) => built));
    const folders = new Set(settled.flatMap((one) => (one.status === 'fulfilled' ? one.value.folders : [])));
    let emitted: Emitted;
    try {
      emitted = await this.slots.run(async () => {
        for (const name of scan.uses) {
          const isSupplied = this.providers.has(name) || moduleFiles(name, unit).some(flangModuleText);
          const source = isSupplied ? undefined : mpiModuleSource(name);
          if (source) folders.add(await this.ownModule(name, source));
        }
        const compiled = await this.compile(unit, scan, [...folders]);
        for (const module of compiled.absence?.modules ?? []) folders.add(await this.standIn(module));
        return compiled;
      });
    } catch (error) {
      const at = settled.findIndex(({ status, reason }: { status: string; reason?: unknown }) => {
        return status === 'rejected' && reason instanceof Refusal;
      });
      if (at < 0 || !(error instanceof Refusal)) throw error;
      const root =
        ((settled[at] as PromiseRejectedResult).reason as Refusal).causedBy ?? prerequisites[at].provider.file;
      throw new Refusal(`it uses a module of ${basename(root)}, which flang cannot compile`, root);
    }
    const own = emitted.modules && Object.keys(emitted.modules).length > 0 ? [this.folderOf(emitted)] : [];
    return { emitted, folders: [...own, ...folders] };
  }

  private folderOf({ modules = {}, absence }: Emitted): ModuleFolder {
    const path = this.emitter.scratch.newPath('');
    mkdirSync(path);
    for (const [name, text] of Object.entries(modules)) writeFileSync(join(path, name), text, 'latin1');
    return { path, hash: contentHash(JSON.stringify([modules, absence])), texts: Object.values(modules), absence };
  }

  /** A module of ompcheck's own. Its IR is no part of the program, so its variables have no known value. */
  private ownModule(name: string, source: string): Promise<ModuleFolder> {
    const { emitter } = this;
    const compile = async (): Promise<ModuleFolder> => {
      const unit: Unit = { file: name, language: 'fortran', directory: sep, flags: ['-ffree-form'] };
      const identity = [emitter.compiler('flang').identity, FLAGS, contentHash(source)];
      return this.folderOf(
        await emitter.cached(unit, identity, async (path) => {
          const file = emitter.scratch.newPath('.f90');
          writeFileSync(file, source);
          const compiled = await runFlang(emitter, { ...unit, file }, [], path);
          return { ...compiled, inputs: { user: [], system: [], searched: [] }, systemFolders: [] };
        }),
      );
    };
    let folder = this.ownModules.get(name);
    if (!folder) this.ownModules.set(name, (folder = compile()));
    return folder;
  }

  private standIn(module: string): Promise<ModuleFolder> {
    return this.ownModule(standInModule(module), standInSource(module));
  }

  private async compile(unit: Unit, scan: Scan, folders: ModuleFolder[]): Promise<Emitted> {
    const { emitter } = this;
    const unprovided = scan.uses.filter((name) => !this.providers.has(name));
    const prebuilt = unprovided.flatMap((name) => moduleFiles(name, unit));
    // With gfortran's own folder on the path, its omp_lib.mod would be found before flang's.
    const hidesIntrinsic = unprovided.some((name) => INTRINSIC_MODULE.test(name) && moduleFiles(name, unit).length > 0);
    const inherited = folders.flatMap(({ absence }) => absence ?? []);
    // Which of a unit's calls go to an absent module depends on what the other units define.
    const mayLackModule =
      inherited.length > 0 ||
      scan.uses.some((name) => {
        return (
          !INTRINSIC_MODULE.test(name) &&
          !folders.some(({ texts }) =>
            texts.some((text) => {
              return text.includes(`\nmodule ${name}\n`);
            }),
          )
        );
      });
    const defined = new Set(mayLackModule ? [...this.scans.values()].flatMap(({ procedures }) => procedures) : []);
    let supplied: Set<string> | undefined;
    const suppliedNames = (): string[] => {
      const intrinsic = ['omp_lib', 'omp_lib_kinds', 'iso_c_binding'].filter((name) => scan.uses.includes(name));
      const files = [...prebuilt, ...intrinsic.map((name) => join(flangHeaders(emitter), `${name}.mod`))];
      const texts = [...folders.flatMap((folder) => folder.texts), ...files.map(flangModuleText)];
      // A module's own names are those outside its procedures and types.
      const inner = /^(?:.*\b(subroutine|function) (\w+)\(.*\n[^]*?^end$|type\b[^(\n]*::(\w+)\n[^]*?^end type$)/gm;
      return texts.flatMap((text) => text?.replace(inner, '$2$3').match(/\w+/g) ?? []);
    };
    const own = textsOf(scan.files.map((file) => copyOf(unit, file) ?? file));
    const hasMaps = mapsToDevice(own) && mapsToDevice([...own, ...folders.flatMap(({ texts }) => texts)]);
    const setting: Setting = {
      scan,
      hasMaps,
      inherited,
      moduleFolders: [...folders.map(({ path }) => path), ...(hidesIntrinsic ? [flangHeaders(emitter)] : [])],
      standInFolder: async (module) => (await this.standIn(module)).path,
      namesOf: (module) => moduleFiles(module, unit).map(gfortranModuleNames).find(Boolean),
      isSupplied: (name) => (supplied ??= new Set(suppliedNames())).has(name),
      isDefined: (name) => defined.has(name),
    };
    const identity = [
      emitter.compiler('flang').identity,
      FLAGS,
      folders.map(({ hash }) => hash),
      scan.files,
      prebuilt,
      mayLackModule && [BUILD, contentHash([...defined].sort().join())],
      ...(hasMaps ? OFFLOAD_FLAGS.flang : []),
    ];
    return emitter.cached(unit, identity, async (path) => {
      const { absent = [], warnings, ...compiled } = await compileFortran(emitter, unit, setting, path);
      const lacks = absent.map((name) => {
        const cause = this.providers.has(name) ? 'does not compile' : 'is not among the inputs';
        return `the source of module '${name}' ${cause}, so the regions that depend on it are unknown`;
      });
      return {
        ...compiled,
        inputs: { user: scan.files, system: prebuilt, searched: [] },
        systemFolders: [flangHeaders(emitter)],
        warnings: [...warnings, ...lacks],
        uncacheable: scan.hasComputedInclude,
      };
    });
  }
}
