// A unit's pointer summary: all that the analysis needs of it, so that a solve reads no IR.
import { prepare } from '../cfg/prepare.js';
import { IrError } from '../ir/error.js';
import type { IrFunction, IrSymbol, Module } from '../ir/syntax.js';
import { attempt } from './attempt.js';
import { addressesIn, isLiteral } from './constants.js';
import type { Constraints, Signature } from './constraints.js';
import { Encoder } from './encoding.js';
import { Lowering } from './lower.js';
import { adjustsThis } from './members.js';
import { holdsPointer } from './offsets.js';

/**
 * Plain data for `v8.serialize`. It depends on its unit alone, and holds no lines, no numbers of locals and no
 * arithmetic, so most edits leave it as it was, byte for byte.
 */
export interface PointerSummary {
  /** The symbols that the unit defines, and those that its constraints mention. All else refers to them by index. */
  names: string[];
  /** By name: where its entry starts in `code`, or -1. */
  starts: Int32Array;
  code: Uint8Array;
  /** Pairs of a variable, and a symbol that does more with its address than to load from it. */
  mentions: Int32Array;
  /** The procedures in Fortran's tables of type-bound procedures. */
  bindings: number[];
  /** Whether it makes a pointer to a member function that adds an offset to `this`. */
  adjustsThis: boolean;
}

/** Reads every body in the unit. */
export function summarisePointers(module: Module): PointerSummary {
  const encoder = new Encoder();
  const starts = new Map<number, number>();
  const mentions: number[] = [];
  const bindings = new Set<number>();
  let adjusts = false;
  const noteBinding = (name: string): void => {
    if (module.language === 'fortran') bindings.add(encoder.indexOf(name));
  };
  const write = (symbol: IrSymbol): void => {
    const index = encoder.indexOf(symbol.name);
    starts.set(index, encoder.length);
    let mentioned: (string | undefined)[];
    if (symbol.kind === 'function') {
      // A function that cannot be read only matters once it is reached.
      const lowered = symbol.defined ? attempt(IrError, () => new Lowering(prepare(symbol))) : undefined;
      const constraints = lowered?.constraints;
      adjusts ||= lowered?.adjustsThis ?? false;
      encoder.writeSignature(attempt(IrError, () => signatureOf(symbol)) ?? unknownSignature);
      encoder.writeConstraints(constraints);
      mentioned = constraints || !symbol.defined ? symbolsIn(constraints) : [...module.symbols.keys()];
    } else {
      const addresses = symbol.type.size >= 8 ? addressesIn(symbol.initializer, noteBinding) : [];
      adjusts ||= symbol.type.size >= 16 && adjustsThis(symbol.initializer);
      encoder.writeVariable({ constant: symbol.constant, addresses });
      mentioned = addresses.map(({ name }) => name);
    }
    for (const name of new Set(mentioned)) {
      if (name !== undefined && module.symbols.get(name)?.kind === 'variable')
        mentions.push(encoder.indexOf(name), index);
    }
  };
  for (const symbol of new Set(module.symbols.values())) if (symbol.defined && !isLiteral(symbol)) write(symbol);
  for (const name of [...encoder.names.keys()]) {
    const symbol = module.symbols.get(name);
    if (symbol?.kind === 'function' && !symbol.defined) write(symbol);
  }
  const names = [...encoder.names.keys()];
  return {
    names,
    starts: Int32Array.from(names, (_, index) => starts.get(index) ?? -1),
    code: encoder.finish(),
    mentions: Int32Array.from(mentions),
    bindings: [...bindings],
    adjustsThis: adjusts && module.language === 'c++',
  };
}

export const unknownSignature: Signature = { parameterCount: 0, closed: false, harmless: false };

const onlyReads = ['readnone', 'readonly', 'memory(none)', 'memory(read)', 'memory(argmem: read)'];

function signatureOf({ parameters, result, variadic, attributes }: IrFunction): Signature {
  return {
    parameterCount: parameters.length,
    closed: !variadic && !holdsPointer(result) && !parameters.some(({ type }) => holdsPointer(type)),
    harmless: result.kind !== 'pointer' && onlyReads.some((word) => attributes.has(word)),
  };
}

export function symbolsIn(constraints: Constraints | undefined): string[] {
  return constraints?.expressions.flatMap((expression) => (expression.op === 'symbol' ? expression.name : [])) ?? [];
}
