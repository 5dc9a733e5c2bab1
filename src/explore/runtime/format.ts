// The formats of `printf` and `scanf`.
import type { Integer } from '../machine/integers.js';
import { unsupported } from '../machine/stop.js';
import type { Access } from './access.js';

const CONVERSION = /%([-+ #0']*)(\*|\d+)?(?:\.(\*|\d*))?(hh?|ll?|[Ljzt])?(.)/gs;
const LONGEST_FIELD = 1 << 20;

const widthOf = (length: string | undefined): number => (length === 'hh' ? 8 : length === 'h' ? 16 : length ? 64 : 32);

const exponential = (value: number, digits: number): string =>
  value.toExponential(digits).replace(/e([-+])(\d)$/, 'e$10$2');

function fixed(value: number, digits: number): string {
  return value < 1e21 ? value.toFixed(digits) : `${BigInt(value)}${digits > 0 ? '.' : ''}${'0'.repeat(digits)}`;
}

/** `value` is not negative. */
export function formatReal(value: number, conversion: string, precision = 6): string {
  const digits = Math.min(precision, 100);
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : 'inf';
  if (conversion === 'f') return fixed(value, digits);
  if (conversion !== 'g') return exponential(value, digits);
  const significant = Math.max(digits, 1);
  const exponent = Number(value.toExponential(significant - 1).split('e')[1]);
  const isPlain = exponent >= -4 && exponent < significant;
  const text = isPlain ? fixed(value, Math.min(significant - 1 - exponent, 100)) : exponential(value, significant - 1);
  return text.replace(/(\.\d*?)0*(?=e|$)/, '$1').replace(/\.(?=e|$)/, '');
}

export function format(access: Access, pattern: number, next: (real: boolean) => Integer): string {
  const text = access.string(pattern);
  access.machine.charge(100 + 5 * text.length);
  return text.replace(CONVERSION, (_, flags: string, width = '0', digits?: string, length?: string, letter = '') => {
    if (letter === '%') return '%';
    const field = width === '*' ? Number(next(false)) | 0 : Number(width);
    const given = digits === '*' ? Number(next(false)) | 0 : Number(digits);
    const precision = given >= 0 ? given : undefined;
    if (Math.abs(field) > LONGEST_FIELD || given > LONGEST_FIELD) unsupported('a very wide field in a format');
    const conversion = letter.toLowerCase();
    let sign = flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';
    let body: string;
    if ('aefg'.includes(conversion)) {
      const value = Number(next(true));
      if (value < 0 || Object.is(value, -0)) sign = '-';
      body = formatReal(Math.abs(value), conversion, precision);
    } else if ('diuxop'.includes(conversion)) {
      const bits = conversion === 'p' ? 64 : widthOf(length);
      const raw = next(false);
      const whole = typeof raw === 'bigint' ? raw : BigInt(Number.isFinite(raw) ? Math.trunc(raw) : 0);
      const value = 'di'.includes(conversion) ? BigInt.asIntN(bits, whole) : BigInt.asUintN(bits, whole);
      if (value < 0n) sign = '-';
      if (conversion === 'p' || (conversion === 'x' && flags.includes('#'))) sign = '0x';
      const radix = conversion === 'o' ? 8 : 'xp'.includes(conversion) ? 16 : 10;
      body = (value < 0n ? -value : value).toString(radix).padStart(precision ?? 0, '0');
    } else if (letter === 'c' || letter === 's') {
      const value = Number(next(false));
      sign = '';
      body =
        letter === 'c' ? String.fromCharCode(value & 0xff) : value === 0 ? '(null)' : access.string(value, precision);
    } else {
      return unsupported('a conversion in a format');
    }
    if (letter !== conversion) body = body.toUpperCase();
    if (field < 0 || flags.includes('-')) return (sign + body).padEnd(Math.abs(field));
    return flags.includes('0') ? sign + body.padStart(field - sign.length, '0') : (sign + body).padStart(field);
  });
}

export const REAL_NUMBER = /^\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?/;

/** Gives the number of values stored. */
export function scan(access: Access, input: string, pattern: number, targets: number[]): number {
  let rest = input;
  let stored = 0;
  for (const [piece, skip, width, length, letter] of access
    .string(pattern)
    .matchAll(/%(\*)?(\d+)?(hh?|ll?|[Lz])?(.)|./gs)) {
    if (letter !== 'c' && (letter || /\s/.test(piece))) rest = rest.trimStart();
    if (!letter && /\s/.test(piece)) continue;
    if (!letter || letter === '%') {
      if (rest[0] !== piece.at(-1)) break;
      rest = rest.slice(1);
      continue;
    }
    if (!'diuefgsc'.includes(letter)) unsupported("a conversion of 'sscanf'");
    const shape = 'diu'.includes(letter)
      ? /^[-+]?\d+/
      : letter === 's'
        ? /^\S+/
        : letter === 'c'
          ? /^.+/s
          : REAL_NUMBER;
    const [text] = shape.exec(rest.slice(0, Number(width ?? (letter === 'c' ? 1 : Infinity)))) ?? [];
    if (text === undefined) return stored === 0 && rest === '' ? -1 : stored;
    rest = rest.slice(text.length);
    if (skip) continue;
    const target = targets[stored++];
    if ('diu'.includes(letter)) access.setInteger(target, widthOf(length) / 8, Number(text));
    else if ('sc'.includes(letter)) access.setText(target, letter === 's' ? `${text}\0` : text);
    else access.setReal(target, length ? 8 : 4, Number(text));
  }
  return stored;
}
