// String constants, and how long the text is that a format makes of its arguments.
import { printFormat, scanFormat, type Conversion, type Format } from '../library/formats.js';
import { choose, less } from '../terms/compare.js';
import { ZERO, add, constant, isConstant, type Term } from '../terms/term.js';
import type { Frame } from './frame.js';
import type { Machine } from './machine.js';
import { placeOf } from './place.js';

/** In bytes, with the final zero. */
export interface Length {
  least: Term;
  most: number;
}

/** Longer numbers are not counted on: a loop of unknown length need not get that far. */
const MOST_DIGITS = 4;

/** The string at an address, if that is in a constant. */
export function textAt(machine: Machine, address: Term): string | undefined {
  const place = placeOf(address),
    symbol = place && machine.bases.of(place.base).symbol;
  if (place === undefined || symbol?.kind !== 'variable' || !symbol.constant || !isConstant(place.offset))
    return undefined;
  const { initializer } = symbol;
  if (initializer?.kind !== 'bytes') return initializer?.kind === 'zero' ? '' : undefined;
  const end = initializer.bytes.indexOf(0, place.offset.constant);
  return end < 0 ? undefined : new TextDecoder('latin1').decode(initializer.bytes.subarray(place.offset.constant, end));
}

export function formatOf(machine: Machine, address: Term, kind: 'print' | 'scan'): Format | undefined {
  const text = textAt(machine, address);
  return text === undefined ? undefined : (kind === 'print' ? printFormat : scanFormat)(text);
}

const extraArguments = new WeakMap<Frame, Term[]>();

/** Is told the arguments that a variadic function gets after its named ones. */
export function noteExtraArguments(frame: Frame, args: Term[]): void {
  extraArguments.set(frame, args);
}

/** What a `va_list` holds: the extra arguments of the nearest variadic function. */
export function listedArguments(start: Frame): Term[] | undefined {
  let frame: Frame | undefined = start;
  while (frame !== undefined && !frame.source.variadic) frame = frame.caller?.frame;
  return frame && extraArguments.get(frame);
}

function lengthOf(machine: Machine, { access, printed }: Conversion, value: Term): Length {
  if (printed === undefined) return { least: ZERO, most: 0 };
  const text = access === 'read' && printed.most === Infinity ? textAt(machine, value) : undefined;
  if (text !== undefined) return { least: constant(Math.max(printed.least, text.length)), most: Infinity };
  let least = constant(printed.least);
  if (printed.decimal && !value.opaque) {
    for (let digits = printed.least; digits < MOST_DIGITS; digits++)
      least = choose(less(value, constant(10 ** digits)), least, constant(digits + 1));
  }
  return { least, most: printed.most };
}

export function printedLength(machine: Machine, { conversions, literal }: Format, args: readonly Term[]): Length {
  return conversions
    .map((conversion) => lengthOf(machine, conversion, args[conversion.arg] ?? ZERO))
    .reduce((sum, part) => ({ least: add(sum.least, part.least), most: sum.most + part.most }), {
      least: constant(literal + 1),
      most: literal + 1,
    });
}
