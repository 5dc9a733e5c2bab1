// Fortran's input and output. Output reads its items and goes nowhere. Of input, only numbers from a character
// variable are read, which is how programs take their arguments.
import { Kind } from '../machine/heap.js';
import type { Natives } from '../machine/host.js';
import { unsupported } from '../machine/stop.js';
import { Descriptor } from './descriptor.js';
import type { Services } from './services.js';

/** Any statement that needs no state. Input gets a block with the unread text, its length, and a status. */
const STATELESS = 1;
const LENGTH = 8;
const STATUS = 16;
const END_OF_FILE = -1;
const BAD_VALUE = 1;

export function inputOutputNatives({ access, print }: Services): Natives {
  const begin = (): number => STATELESS;
  const succeed = (): boolean => true;
  const output: Natives[string] = (_, value) => {
    print(`${value}\n`);
    return true;
  };
  const beginInput = (text: number, length: number): number => {
    const cookie = access.machine.allocate(24, Kind.heap);
    access.setPointer(cookie, text);
    access.setInteger(cookie + LENGTH, 8, length);
    return cookie;
  };
  const input = (cookie: number, store: (value: number) => void): boolean => {
    const text = access.text(access.pointer(cookie), access.integer(cookie + LENGTH, 8));
    const [field, item] = /^\s*([^\s,]*)\s*,?/.exec(text) ?? ['', ''];
    const value = Number(item.replace(/[dD]/, 'e'));
    access.setPointer(cookie, access.pointer(cookie) + field.length);
    access.setInteger(cookie + LENGTH, 8, text.length - field.length);
    if (item === '' || Number.isNaN(value))
      access.setInteger(cookie + STATUS, 4, item === '' ? END_OF_FILE : BAD_VALUE);
    else store(value);
    return access.integer(cookie + STATUS, 4) === 0;
  };
  const names = (list: string, native: Natives[string]): [string, Natives[string]][] =>
    list.split(' ').map((name) => [`io${name}`, native]);
  return {
    ...Object.fromEntries([
      ...names('BeginExternalListOutput BeginExternalFormattedOutput BeginUnformattedOutput', begin),
      ...names('BeginOpenUnit BeginOpenNewUnit BeginClose BeginFlush BeginInquireFile', begin),
      ...names('EnableHandlers SetFile SetAction SetStatus SetPosition SetForm SetAccess SetAdvance', succeed),
      ...names('OutputInteger8 OutputInteger16 OutputInteger32 OutputInteger64 OutputReal32 OutputReal64', output),
      ...names('OutputLogical OutputComplex32 OutputComplex64', output),
      ...names('BeginInternalListInput BeginInternalFormattedInput', beginInput),
      // What is written into a variable can steer the program, and there are no edit descriptors here.
      ...names('BeginInternalListOutput BeginInternalFormattedOutput', () =>
        unsupported('a write to an internal file'),
      ),
    ]),
    ioOutputAscii: (_, text, length) => access.read(text, length) >= 0,
    ioOutputDescriptor: (_, pointer) => {
      const items = new Descriptor(access, pointer);
      for (const element of items.elements()) {
        if (items.isNumber) output(STATELESS, items.valueAt(element));
        else access.read(element, items.elementSize);
      }
      return true;
    },
    ioInputInteger: (cookie, target, size) => input(cookie, (value) => access.setInteger(target, size, value)),
    ioInputReal32: (cookie, target) => input(cookie, (value) => access.setReal(target, 4, value)),
    ioInputReal64: (cookie, target) => input(cookie, (value) => access.setReal(target, 8, value)),
    ioGetNewUnit: (_, target, size) => access.setInteger(target, size, -2) ?? true,
    // No file exists.
    ioInquireLogical: (_, _question, result) => access.setInteger(result, 1, 0) ?? true,
    ioEndIoStatement: (cookie) => {
      if (cookie === STATELESS) return 0;
      const status = access.integer(cookie + STATUS, 4);
      access.free(cookie);
      return status;
    },
  };
}
