// <string.h>, <ctype.h>, and numbers from text.
import type { Natives } from '../machine/host.js';
import { fromBig, type Integer } from '../machine/integers.js';
import type { Access } from './access.js';
import { REAL_NUMBER } from './format.js';

const compare = (left: string, right: string): number => (left < right ? -1 : Number(left > right));
const found = (pointer: number, index: number): number => (index < 0 ? 0 : pointer + index);
const character = (code: number): string => String.fromCharCode(code & 0xff);

function characterNatives(access: Access): Natives {
  // Each with its bit in glibc's table.
  const classes: [string, number, RegExp][] = [
    ['blank', 0, /[ \t]/],
    ['cntrl', 1, /[^ -~\x80-\xff]/],
    ['punct', 2, /[!-/:-@[-`{-~]/],
    ['alnum', 3, /[\dA-Za-z]/],
    ['upper', 8, /[A-Z]/],
    ['lower', 9, /[a-z]/],
    ['alpha', 10, /[A-Za-z]/],
    ['digit', 11, /\d/],
    ['xdigit', 12, /[\dA-Fa-f]/],
    ['space', 13, /[ \t-\r]/],
    ['print', 14, /[ -~]/],
    ['graph', 15, /[!-~]/],
  ];
  const upper = (code: number): number => (code >= 97 && code <= 122 ? code - 32 : code);
  const lower = (code: number): number => (code >= 65 && code <= 90 ? code + 32 : code);
  const classBits = (code: number): number =>
    classes.reduce((bits, [, bit, pattern]) => bits | (Number(pattern.test(character(code))) << bit), 0);
  // glibc's macros index tables that run from -128 to 255.
  const table = (Entries: typeof Int16Array | typeof Int32Array, entry: (code: number) => number): (() => number) => {
    let holder = 0;
    return () => {
      if (holder !== 0) return holder;
      const { globals } = access.machine;
      const content = new Uint8Array(new Entries(384).map((_, index) => entry(index - 128)).buffer);
      const zero = globals.reserve(content.length, content) + 128 * Entries.BYTES_PER_ELEMENT;
      return (holder = globals.reserveHolding(zero));
    };
  };
  return {
    ...Object.fromEntries(
      classes.map(([name, , pattern]) => [`is${name}`, (code: number) => pattern.test(character(code))]),
    ),
    toupper: upper,
    tolower: lower,
    __ctype_b_loc: table(Int16Array, classBits),
    __ctype_toupper_loc: table(Int32Array, upper),
    __ctype_tolower_loc: table(Int32Array, lower),
  };
}

function numberNatives(access: Access): Natives {
  /** Reads no further than the number, since the rest of the buffer may be another thread's. */
  const prefix = (text: number, end: number, pattern: RegExp): RegExpExecArray | null => {
    const start = access.machine.memory.addressOf(text);
    const match = pattern.exec(access.bytes.toString('latin1', start, start + access.lengthOf(text, 512)));
    const length = match?.[0].length ?? 0;
    access.read(text, length + 1);
    if (end !== 0) access.setPointer(end, text + length);
    return match;
  };
  const toInteger = (text: number, end = 0, base = 10): Integer => {
    const lead = base === 0 ? (prefix(text, 0, /^\s*[-+]?(0[xX]?)?/)?.[1]?.length ?? 0) : 0;
    const radix = base || [10, 8, 16][lead];
    const digits = '0123456789abcdefghijklmnopqrstuvwxyz'.slice(0, Math.max(radix, 1));
    const match = prefix(text, end, new RegExp(`^\\s*([-+]?)${radix === 16 ? '(?:0x)?' : ''}([${digits}]+)`, 'i'));
    const value = [...(match?.[2] ?? '')].reduce((sum, digit) => sum * BigInt(radix) + BigInt(parseInt(digit, 36)), 0n);
    return fromBig(match?.[1] === '-' ? -value : value, 64);
  };
  const toReal = (text: number, end = 0): number => Number(prefix(text, end, REAL_NUMBER)?.[0] ?? 0);
  const integers = ['strtol', 'strtoll', 'strtoul', 'strtoull'].flatMap((name) => [name, `__isoc23_${name}`]);
  return {
    ...Object.fromEntries([...integers, 'atol', 'atoll'].map((name) => [name, toInteger])),
    ...Object.fromEntries(['strtod', 'strtof', 'strtold', 'atof'].map((name) => [name, toReal])),
    atoi: (text) => Number(toInteger(text)),
  };
}

export function stringNatives(access: Access): Natives {
  const string = (pointer: number, limit?: number): string =>
    access.string(pointer, limit === undefined || limit < 0 ? Infinity : limit);
  const span = (text: string, set: string, inside: boolean, from = 0): number => {
    let end = from;
    while (end < text.length && set.includes(text[end]) === inside) end++;
    return end;
  };
  const tokenise = (given: number, separators: number, state: number): number => {
    const start = given || access.pointer(state);
    const [text, set] = [string(start), string(separators)];
    const from = span(text, set, true);
    const to = span(text, set, false, from);
    if (to < text.length) access.setText(start + to, '\0');
    access.setPointer(state, start + Math.min(to + 1, text.length));
    return from < to ? start + from : 0;
  };
  const position = access.machine.globals.reserve(8);
  const compareBytes: Natives[string] = (left, right, size) =>
    compare(access.text(left, size), access.text(right, size));
  return {
    ...characterNatives(access),
    ...numberNatives(access),
    memcpy: (to, from, size) => access.copy(to, from, size),
    memmove: (to, from, size) => access.copy(to, from, size),
    memset: (to, byte, size) => access.fill(to, byte, size),
    bzero: (to, size) => access.fill(to, 0, size),
    memcmp: compareBytes,
    bcmp: compareBytes,
    memchr: (data, code, size) => found(data, access.text(data, size).indexOf(character(code))),
    strlen: (text) => string(text).length,
    strnlen: (text, limit) => string(text, limit).length,
    strcpy: (to, from) => access.setText(to, `${string(from)}\0`),
    strncpy: (to, from, size) => access.setText(access.fill(to, 0, size), string(from, size)),
    strcat: (to, from) => access.setText(to + string(to).length, `${string(from)}\0`) && to,
    strncat: (to, from, size) => access.setText(to + string(to).length, `${string(from, size)}\0`) && to,
    strcmp: (left, right) => compare(string(left), string(right)),
    strncmp: (left, right, size) => compare(string(left, size), string(right, size)),
    strcasecmp: (left, right) => compare(string(left).toLowerCase(), string(right).toLowerCase()),
    strncasecmp: (left, right, size) => compare(string(left, size).toLowerCase(), string(right, size).toLowerCase()),
    strchr: (text, code) => found(text, `${string(text)}\0`.indexOf(character(code))),
    strrchr: (text, code) => found(text, `${string(text)}\0`.lastIndexOf(character(code))),
    strstr: (text, part) => found(text, string(text).indexOf(string(part))),
    strspn: (text, set) => span(string(text), string(set), true),
    strcspn: (text, set) => span(string(text), string(set), false),
    strdup: (text) => access.newString(string(text)),
    strndup: (text, limit) => access.newString(string(text, limit)),
    strtok: (text, separators) => tokenise(text, separators, position),
    strtok_r: tokenise,
  };
}
