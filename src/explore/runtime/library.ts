// Finds the function or variable of a library by its name. None of them reaches a file, the network or a process.
import type { Native, Natives } from '../machine/host.js';
import { containerNatives } from './containers.js';
import { CxxLibrary } from './cxx.js';
import { Exceptions } from './exceptions.js';
import { fortranNatives } from './fortran.js';
import { optionNatives } from './getopt.js';
import { intrinsicNatives } from './intrinsics.js';
import { libcNatives } from './libc.js';
import { pureFunction } from './math.js';
import type { Services } from './services.js';
import { stdioNatives } from './stdio.js';
import { stringNatives } from './strings.js';
import { synchronisationNatives } from './synchronisation.js';

const FORTRAN_PREFIX = '_FortranA';

export class Library {
  readonly exceptions: Exceptions;
  private readonly services: Services;
  private readonly table: Map<string, Natives[string]>;
  private readonly cxx: CxxLibrary;
  private readonly variables = new Map<string, number>();
  private fortran: Map<string, Natives[string]> | undefined;

  constructor(services: Services, more: Natives) {
    const { access } = services;
    this.services = services;
    this.exceptions = new Exceptions(services);
    this.cxx = new CxxLibrary(services, this.variables);
    this.table = new Map(
      [
        more,
        intrinsicNatives(access),
        libcNatives(services),
        stringNatives(access),
        containerNatives(access),
        stdioNatives(services, this.variables),
        optionNatives(access, this.variables),
        synchronisationNatives(services),
        this.exceptions.natives(),
      ].flatMap((natives) => Object.entries(natives)),
    );
  }

  function(name: string, hasBody: boolean): Native | undefined {
    if (hasBody) return name.startsWith('_Z') ? this.cxx.stream(name) : undefined;
    if (name.startsWith(FORTRAN_PREFIX)) {
      this.fortran ??= new Map(Object.entries(fortranNatives(this.services)));
      return this.fortran.get(name.slice(FORTRAN_PREFIX.length));
    }
    const stem = name.startsWith('llvm.') ? name.split('.', 2).join('.') : name;
    return (
      this.table.get(name) ?? this.table.get(stem) ?? this.cxx.stream(name) ?? this.cxx.find(name) ?? pureFunction(name)
    );
  }

  variable(name: string): number | undefined {
    return this.variables.get(name);
  }
}
