// What the formats of `printf` and `scanf` say about the arguments after them, and about the length of the text.

export interface Conversion {
  /** Counted from the first argument after the format. */
  arg: number;
  /** What it does through that argument, if it is a pointer that is followed. */
  access: 'read' | 'write' | undefined;
  /** The bytes of that access. A string has no size, but may have a limit: a number, or in another argument. */
  size?: number;
  most?: number | { arg: number };
  /** For `printf`: how many characters it prints. One that is `decimal` prints an integer's digits. */
  printed?: { least: number; most: number; decimal: boolean };
}

export interface Format {
  conversions: Conversion[];
  /** The characters that are printed as they stand. */
  literal: number;
}

const INTEGER_SIZES: Record<string, number | undefined> = { hh: 1, h: 2, '': 4 };
const REAL_SIZES: Record<string, number | undefined> = { '': 4, l: 8 };
const PRINTING = /%(?:(\d+)\$)?([-+ #0'I]*)(\*|\d*)(?:\.(\*|\d*))?(hh|ll|[hlLqjzt]?)([diouxXeEfFgGaAcspnm%])/g;
const SCANNING = /%(?:(\d+)\$)?(\*?)(\d*)(hh|ll|[hlLqjzt]?)([diouxXeEfFgGaAcspn%]|\[\^?\]?[^\]]*\])/g;

/** Nothing if it has a conversion that is not understood. */
function parse(text: string, pattern: RegExp, convert: (parts: string[]) => Conversion[]): Format | undefined {
  const rest = text.replace(pattern, ''),
    matches = [...text.matchAll(pattern)];
  if (rest.includes('%')) return undefined;
  const signs = matches.filter(([whole]) => whole.endsWith('%'));
  return {
    conversions: matches.filter((match) => !signs.includes(match)).flatMap(convert),
    literal: rest.length + signs.length,
  };
}

/** With a sign or a prefix. */
function longestPrinted(letter: string, modifier: string, precision: number | undefined): number {
  const isWide = INTEGER_SIZES[modifier] === undefined;
  if (letter === 'c') return isWide ? Infinity : 1;
  if (letter === 's') return precision ?? Infinity;
  if (/[diouxXp]/.test(letter)) return Math.max((precision ?? 0) + 2, isWide || letter === 'p' ? 24 : 12);
  return /[eEgG]/.test(letter) ? (precision ?? 6) + 9 : Infinity;
}

export function printFormat(text: string): Format | undefined {
  let next = 0;
  return parse(text, PRINTING, ([, position = '', flags, width, digits = '-', modifier, letter]): Conversion[] => {
    if (width === '*') next++;
    const limit = digits === '*' ? { arg: next++ } : digits === '-' ? undefined : Number(digits),
      precision = typeof limit === 'number' ? limit : undefined;
    const arg = letter === 'm' ? -1 : position === '' ? next++ : Number(position) - 1;
    if (letter === 'n') return [{ arg, access: 'write', size: INTEGER_SIZES[modifier] ?? 8 }];
    const least = Math.max(Number(width) || 0, letter === 's' ? 0 : /[diouxXeEf]/.test(letter) ? (precision ?? 1) : 1);
    const isOpen = width === '*' || digits === '*' || flags.includes("'");
    const most = isOpen ? Infinity : Math.max(least, longestPrinted(letter, modifier, precision));
    const printed = { least, most, decimal: /[diu]/.test(letter) };
    return [{ arg, access: letter === 's' ? 'read' : undefined, most: modifier === '' ? limit : undefined, printed }];
  });
}

export function scanFormat(text: string): Format | undefined {
  let next = 0;
  return parse(text, SCANNING, ([, position = '', skips, width, modifier, letter]): Conversion[] => {
    if (skips === '*') return [];
    const written = { arg: position === '' ? next++ : Number(position) - 1, access: 'write' as const };
    if (/^[diouxXn]/.test(letter)) return [{ ...written, size: INTEGER_SIZES[modifier] ?? 8 }];
    if (/^[eEfFgGaA]/.test(letter)) return [{ ...written, size: REAL_SIZES[modifier] ?? 16 }];
    if (letter === 'p') return [{ ...written, size: 8 }];
    if (modifier !== '') return [written];
    if (letter === 'c') return [{ ...written, size: Number(width) || 1 }];
    return [{ ...written, most: width === '' ? undefined : Number(width) + 1 }];
  });
}
