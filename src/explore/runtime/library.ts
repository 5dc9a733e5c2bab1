// Finds the function or variable of a library by its name. None of them reaches a file, the network or a process.
import type { Host, Native, Natives } from '../machine/host.js';
import { containerNatives } from './containers.js';
import { CxxLibrary, STANDARD_STREAMS, STREAM_SIZE } from './cxx.js';
import { Exceptions } from './exceptions.js';
import { fortranNatives } from './fortran.js';
import { intrinsicNatives } from './intrinsics.js';
import { libcNatives } from './libc.js';
import { pureFunction } from './math.js';
import type { Services } from './services.js';
import { newStream, stdioNatives } from './stdio.js';
import { stringNatives } from './strings.js';
import { synchronisationNatives } from './synchronisation.js';

const FORTRAN_PREFIX = '_FortranA';
/** Where a stream's table of virtual functions says its `ios_base` is. */
const STREAM_TABLE = Uint8Array.of(8);
const STREAM_TABLE_SIZE = 24;

export class Library {
  readonly exceptions: Exceptions;
  private readonly services: Services;
  private readonly table: Map<string, Natives[string]>;
  private readonly cxx: CxxLibrary;
  private readonly streams: Map<string, number>;
  private fortran: Map<string, Natives[string]> | undefined;

  constructor(services: Services, more: Natives) {
    const { access } = services;
    const [standard, other] = [newStream(services), newStream(services)];
    this.services = services;
    this.exceptions = new Exceptions(services);
    this.cxx = new CxxLibrary(services);
    this.streams = new Map([
      ['stdout', standard],
      ['stderr', other],
      ['stdin', other],
    ]);
    this.table = new Map(
      [
        more,
        intrinsicNatives(access),
        libcNatives(services),
        stringNatives(access),
        containerNatives(access),
        stdioNatives(services, standard, other),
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

  variable(name: string): ReturnType<Host['external']> {
    const stream = this.streams.get(name);
    if (stream) return { size: 8, pointer: stream };
    // It is zero, so shared pointers count their references atomically.
    if (name === '__libc_single_threaded') return { size: 1 };
    if (!STANDARD_STREAMS.has(name)) return undefined;
    const table = this.services.access.machine.globals.reserve(STREAM_TABLE_SIZE, STREAM_TABLE);
    return { size: STREAM_SIZE, pointer: table + STREAM_TABLE_SIZE };
  }
}
