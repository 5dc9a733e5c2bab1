// What emitting IR has in common between the compilers: the cache, a limit on processes, and second attempts.

import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { Unit } from '../builds/unit.js';
import type { Cache } from '../cache/cache.js';
import { contentHash } from '../cache/hashes.js';
import { type Inputs, InputStates } from '../cache/inputs.js';
import { ProbeScanner } from '../cache/probes.js';
import { checkReadable, isFile } from '../files.js';
import { DEFAULT_COMPILE_SECONDS } from '../limits.js';
import { copyOf } from '../overlay.js';
import { VERSION } from '../package.js';
import { Refusal } from '../refusal.js';
import type { Scratch } from '../scratch.js';
import { CompileFailure, describeFailure, firstError, rejectedFlags } from './failure.js';
import { type Compiler, type Family, findCompiler } from './find.js';
import type { Absence } from './fortran/absent-modules.js';
import { type Outcome, run } from './process.js';
import { renameFiles } from './rename-files.js';

/** What is known of a unit's IR, apart from its text. */
export interface Facts {
  inputs: Inputs;
  systemFolders: string[];
  warnings: string[];
  /** Fortran module files that the unit defines, by file name. */
  modules?: Record<string, string>;
  /** What rests on Fortran modules that flang could not read. */
  absence?: Absence;
  /** Set where `inputs` may be incomplete. */
  uncacheable?: boolean;
}

export interface Emitted extends Facts {
  file: string;
  /** Of the IR, as text in UTF-8. */
  path: string;
  bytes: number;
  /** The hash of the IR, then a dash and one of the source. Absent when the cache is off. */
  stamp?: string;
  targets?: string[];
}

interface Entry {
  facts: Facts;
  fingerprint: string;
  hash: string;
  bytes: number;
}

export interface EmitterSettings {
  clang?: string;
  flang?: string;
  /** In seconds, for one unit. */
  compileTimeout?: number;
}

export interface Compilation {
  compiler: Compiler;
  unit: Unit;
  directory: string;
  /** All arguments, given those of the unit's flags that are to be used. */
  argumentsFor: (flags: string[]) => string[];
  /** OpenMP versions to try when the compiler objects to a directive and the user has chosen none. */
  otherVersions: number[];
}

const MAX_ARGUMENT_BYTES = 32_000;
const ENVIRONMENT = ['CPATH', 'C_INCLUDE_PATH', 'CPLUS_INCLUDE_PATH', 'SDKROOT', 'CCC_OVERRIDE_OPTIONS'];

/** Some of what a directive says is only in the source. */
function stampOf({ hash, fingerprint }: Pick<Entry, 'hash' | 'fingerprint'>): string {
  return `${hash}-${fingerprint}`;
}

export class Emitter {
  readonly counts = { compiled: 0, cached: 0 };
  readonly probes = new ProbeScanner();
  private readonly states = new InputStates();
  private readonly compilers = new Map<Family, Compiler>();
  private readonly rejected = { clang: new Set<string>(), flang: new Set<string>() };

  constructor(
    readonly scratch: Scratch,
    private readonly cache: Cache | undefined,
    private readonly settings: EmitterSettings,
    /** Called as each compiler starts: the moment for work that can overlap with it. */
    private readonly onStart: () => void,
  ) {}

  compiler(family: Family): Compiler {
    let compiler = this.compilers.get(family);
    if (!compiler) this.compilers.set(family, (compiler = findCompiler(family, this.settings[family])));
    return compiler;
  }

  /** The IR that `produce` writes to a path, from the cache if `identity` and the inputs are as they were. */
  async cached(unit: Unit, identity: unknown[], produce: (path: string) => Promise<Facts>): Promise<Emitted> {
    const path = this.scratch.newPath('.ll');
    const { targets } = unit;
    const key = JSON.stringify(
      [VERSION, unit, identity, ENVIRONMENT.map((name) => process.env[name])],
      (name, value) => {
        return name === 'targets' || name === 'overlay' ? undefined : value;
      },
    );
    const readsCopy = ({ inputs }: Facts): boolean => !!unit.overlay && inputs.user.some((file) => copyOf(unit, file));
    const entry = this.cache?.read<Entry>(key);
    const isCurrent =
      entry && !readsCopy(entry.facts) && entry.fingerprint === this.states.fingerprint(entry.facts.inputs);
    if (isCurrent && this.cache?.borrow(`${entry.hash}.ll`, entry.bytes, path)) {
      this.counts.cached++;
      return { ...entry.facts, file: unit.file, targets, path, bytes: entry.bytes, stamp: stampOf(entry) };
    }

    const started = Date.now();
    const facts = await produce(path);
    const bytes = checkReadable(path, 'its IR');
    this.counts.compiled++;
    if (readsCopy(facts)) {
      const renamed = (file: string): string => copyOf(unit, file) ?? file;
      writeFileSync(path, renameFiles(readFileSync(path, 'utf8'), unit.directory, renamed));
      return this.adopt(unit, path, { ...facts, inputs: { ...facts.inputs, user: facts.inputs.user.map(renamed) } });
    }
    if (!this.cache) return { ...facts, file: unit.file, targets, path, bytes };
    const hash = contentHash(readFileSync(path));
    const fingerprint = this.states.fingerprint(facts.inputs);
    if (!facts.uncacheable && !this.states.changedSince(facts.inputs, started)) {
      this.cache.keep(`${hash}.ll`, bytes, path);
      this.cache.write(key, { facts, fingerprint, hash, bytes } satisfies Entry);
    }
    return { ...facts, file: unit.file, targets, path, bytes, stamp: stampOf({ hash, fingerprint }) };
  }

  /** IR that is already text. */
  adopt(unit: Unit, path: string, facts: Facts): Emitted {
    const stamp = this.cache && contentHash(readFileSync(path));
    return { ...facts, file: unit.file, targets: unit.targets, path, bytes: statSync(path).size, stamp };
  }

  /** Runs the compiler until it succeeds, leaving out flags that it does not know; else refuses in its words. */
  async compile(compilation: Compilation, output: string): Promise<{ messages: string; warnings: string[] }> {
    const { compiler, unit, otherVersions } = compilation;
    const rejected = this.rejected[compiler.family];
    let flags: string[];
    let outcome: Outcome;
    for (;;) {
      flags = unit.flags.filter((flag) => !rejected.has(flag));
      outcome = await this.start(compilation, flags);
      const unknown = outcome.succeeded ? [] : rejectedFlags(outcome, flags);
      if (unknown.length === 0) break;
      for (const flag of unknown) rejected.add(flag);
    }
    const mayBeVersion = /OpenMP|pragma omp|clause|directive|-fopenmp-version/i.test(firstError(outcome));
    if (!outcome.succeeded && mayBeVersion && !flags.some((flag) => flag.startsWith('-fopenmp-version'))) {
      for (const version of otherVersions) {
        const other = await this.start(compilation, [...flags, `-fopenmp-version=${version}`]);
        if (!other.succeeded) continue;
        outcome = other;
        break;
      }
    }
    if (!outcome.succeeded) throw new CompileFailure(describeFailure(compiler, unit.file, outcome), outcome.messages);
    const name = basename(compiler.path);
    if (!isFile(output)) throw new Refusal(`${name} wrote no IR; is it really ${compiler.family}?`);
    const used = new Set(flags);
    const warnings = unit.flags
      .filter((flag) => !used.has(flag))
      .map((flag) => `${name} does not take '${flag}', so it was left out`);
    return { messages: outcome.messages, warnings };
  }

  /** The system limits the length of a command. */
  private shortened(args: string[]): string[] {
    if (args.reduce((bytes, word) => bytes + word.length, 0) < MAX_ARGUMENT_BYTES) return args;
    const file = this.scratch.newPath('.rsp');
    writeFileSync(file, args.map((word) => `"${word.replace(/["\\]/g, '\\$&')}"\n`).join(''));
    return [`@${file}`];
  }

  private start({ compiler, directory, argumentsFor }: Compilation, flags: string[]): Promise<Outcome> {
    const outcome = run({
      program: compiler.path,
      args: this.shortened(argumentsFor(flags)),
      directory,
      scratch: this.scratch.folder,
      seconds: this.settings.compileTimeout ?? DEFAULT_COMPILE_SECONDS,
    });
    this.onStart();
    return outcome;
  }
}
