// What libstdc++ compiles into its library and does not leave in headers: `new`, the standard streams, and the
// slow paths of `std::string`.
import { Kind } from '../machine/heap.js';
import type { Native, Natives } from '../machine/host.js';
import { unsupported } from '../machine/stop.js';
import type { Access } from './access.js';
import { formatReal } from './format.js';
import type { Services } from './services.js';

const STRING = '_ZNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE';
const CONST_STRING = `_ZNK${STRING.slice(3)}`;
/** A string is a pointer, a length, and then either its capacity or up to 15 characters. */
const LENGTH = 8;
const LOCAL = 16;
const LOCAL_CAPACITY = 15;

function contentOf(access: Access, string: number): string {
  return access.text(access.pointer(string), access.integer(string + LENGTH, 8));
}

function stringNatives(access: Access): Natives {
  const isLocal = (string: number): boolean => access.pointer(string) === string + LOCAL;
  const capacityOf = (string: number): number => (isLocal(string) ? LOCAL_CAPACITY : access.integer(string + LOCAL, 8));
  const dispose = (string: number): void => (isLocal(string) ? undefined : access.free(access.pointer(string)));
  const grown = (wanted: number, old: number): number => (wanted > old ? Math.max(wanted, 2 * old) : wanted);
  const content = (string: number): string => contentOf(access, string);
  const reserve = (string: number, wanted: number): void => {
    if (wanted <= capacityOf(string)) return;
    const capacity = grown(wanted, capacityOf(string));
    const data = access.setText(access.machine.allocate(capacity + 1, Kind.heap), content(string));
    dispose(string);
    access.setPointer(string, data);
    access.setInteger(string + LOCAL, 8, capacity);
  };
  const assign = (string: number, text: string): number => {
    reserve(string, text.length);
    access.setText(access.pointer(string), `${text}\0`);
    access.setInteger(string + LENGTH, 8, text.length);
    return string;
  };
  const construct = (string: number, text: string): number => {
    access.setPointer(string, string + LOCAL);
    access.setInteger(string + LENGTH, 8, 0);
    return assign(string, text);
  };
  const replace = (string: number, at: number, removed: number, text: string): number =>
    assign(string, content(string).slice(0, at) + text + content(string).slice(at + removed));
  const repeated = (count: number, code: number): string => String.fromCharCode(code & 0xff).repeat(count);
  const members: Natives = {
    '9_M_createERmm': (_, capacity, old) => {
      access.setInteger(capacity, 8, grown(access.integer(capacity, 8), old));
      return access.machine.allocate(access.integer(capacity, 8) + 1, Kind.heap);
    },
    '12_M_constructEmc': (string, count, code) => construct(string, repeated(count, code)),
    '9_M_assignERKS4_': (string, other) => assign(string, content(other)),
    '9_M_appendEPKcm': (string, text, length) => assign(string, content(string) + access.text(text, length)),
    '10_M_replaceEmmPKcm': (string, at, removed, text, length) =>
      replace(string, at, removed, access.text(text, length)),
    '14_M_replace_auxEmmmc': (string, at, removed, count, code) => replace(string, at, removed, repeated(count, code)),
    '9_M_mutateEmmPKcm': (string, at, removed, text, length) =>
      replace(string, at, removed, text === 0 ? repeated(length, 0) : access.text(text, length)),
    '8_M_eraseEmm': (string, at, removed) => replace(string, at, removed, ''),
    '6resizeEmc': (string, length, code) =>
      assign(string, content(string).slice(0, length).padEnd(length, repeated(1, code))),
    '7reserveEm': reserve,
    '4swapERS4_': (left, right) => {
      const [first, second] = [content(left), content(right)];
      assign(left, second);
      assign(right, first);
    },
  };
  for (const variant of '12') {
    members[`C${variant}ERKS4_`] = (string, other) => construct(string, content(other));
    members[`D${variant}Ev`] = dispose;
  }
  return {
    ...Object.fromEntries(Object.entries(members).map(([name, member]) => [STRING + name, member])),
    [`${CONST_STRING}4findEcm`]: (string, code, from) =>
      from < 0 ? -1 : content(string).indexOf(repeated(1, code), from),
    [`${CONST_STRING}4findEPKcmm`]: (string, text, from, length) =>
      from < 0 ? -1 : content(string).indexOf(access.text(text, length), from),
    [`${CONST_STRING}7compareEPKc`]: (string, text) =>
      Number(content(string) > access.string(text)) - Number(content(string) < access.string(text)),
  };
}

const STREAM_SIZE = 272;
/** Before a stream's table of virtual functions stands the offset of its `ios_base`. */
const STREAM_TABLE = Uint8Array.of(8);
const STREAM_TABLE_SIZE = 24;

export class CxxLibrary {
  private readonly services: Services;
  private readonly strings: Natives;
  /** The first is `cout`. */
  private readonly streams: number[];

  /** `variables` gets the library's variables. */
  constructor(services: Services, variables: Map<string, number>) {
    const { globals } = services.access.machine;
    const table = globals.reserve(STREAM_TABLE_SIZE, STREAM_TABLE) + STREAM_TABLE_SIZE;
    this.streams = ['_ZSt4cout', '_ZSt4cerr', '_ZSt4clog'].map((name) => {
      const stream = globals.reserveHolding(table, STREAM_SIZE);
      variables.set(name, stream);
      return stream;
    });
    // It is zero, so shared pointers count their references atomically.
    variables.set('__libc_single_threaded', globals.reserve(1));
    this.services = services;
    this.strings = stringNatives(services.access);
  }

  /** The headers' bodies for these would lead into locales and buffers. */
  stream(name: string): Native | undefined {
    const { access } = this.services;
    if (/^_ZSt4endlIc/.test(name)) return this.inserter(() => '\n');
    if (
      /^_ZNSo5flushEv|^_ZSt5flushIc|^_ZStlsIc.*(St5_Setw|St13_Setprecision|St8_Setfill)|^_ZNSolsEPFRSt8ios_base/.test(
        name,
      )
    ) {
      return this.inserter(() => '');
    }
    if (name === '_ZNSolsEPFRSoS_E')
      return (stream: number, manipulator: number) => access.machine.callNow(manipulator, stream);
    if (/^_ZSt16__ostream_insertIc|^_ZNSo5writeE/.test(name))
      return this.inserter((text, length) => access.text(text, length));
    if (name === '_ZNSo3putEc') return this.inserter((code) => String.fromCharCode(code & 0xff));
    if (/^_ZStlsISt11char_traitsIcEERSt13basic_ostreamIcT_ES5_PKc$/.test(name))
      return this.inserter((text) => access.string(text));
    if (/^_ZStlsISt11char_traitsIcEERSt13basic_ostreamIcT_ES5_[cah]$/.test(name)) return this.stream('_ZNSo3putEc');
    const [, type] = /^_ZNSo(?:lsE|9_M_insertI)([bstijlmxyfde]|PKv)(?:$|EERSoT_)/.exec(name) ?? [];
    if (!type) return undefined;
    if ('fde'.includes(type))
      return this.inserter((value) => (value < 0 ? '-' : '') + formatReal(Math.abs(value), 'g'));
    return this.inserter((value) => String(type === 'j' ? value >>> 0 : value));
  }

  find(name: string): Native | undefined {
    const { access } = this.services;
    if (Object.hasOwn(this.strings, name)) return this.strings[name];
    if (/^_Zn[wa]m/.test(name)) return (size: number) => access.machine.allocate(size, Kind.heap);
    if (/^_Zd[la]Pv/.test(name)) return (pointer: number) => access.free(pointer);
    if (/^_ZNSt8ios_base4Init[CD]|^_ZNSaIcE[CD]|^_ZNSt9exceptionD/.test(name)) return () => 0;
    if (/^_ZNSt\d+\w+_(error|argument|range)[CD][012]E/.test(name)) return this.standardException(name);
    if (/^_ZNKSt\d+\w+_error4whatEv$/.test(name)) return this.what;
    return undefined;
  }

  private readonly what = (exception: number): number => this.services.access.pointer(exception + 8);

  /** Its table of virtual functions is not there, so `what` works only where the call is direct or overridden. */
  private standardException(name: string): Native {
    const { access } = this.services;
    if (/D[012]Ev$/.test(name)) return () => 0;
    return (exception: number, from: number) => {
      const text = name.endsWith('EPKc')
        ? access.string(from)
        : name.includes('basic_string')
          ? contentOf(access, from)
          : undefined;
      access.setPointer(exception + 8, text === undefined ? this.what(from) : access.newString(text));
    };
  }

  /** The standard streams may be written by several threads at once. */
  private inserter(textOf: (...args: number[]) => string): Native {
    return (stream: number, ...args: number[]) => {
      if (!this.streams.includes(stream)) unsupported('output to a file or string stream');
      const text = textOf(...args);
      if (stream === this.streams[0]) this.services.print(text);
      return stream;
    };
  }
}
