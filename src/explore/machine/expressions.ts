// JavaScript expressions for the operations that only compute.
//
// No text of the input ever becomes code. Generated code is made of fixed fragments, of numbers that we format
// ourselves, and of names for objects that are handed to it (`Bindings`).
import type { FloatOperator, IntegerOperator, IntegerPredicate, Operation, Type, Value } from '../../ir/syntax.js';
import { below, calculate, divisor, fromBig, fromFloat, LONG, lowWord, toUnsigned } from './integers.js';
import { unsupported } from './stop.js';
import { partsOf, reinterpret, withElement } from './values.js';

/** The objects that one piece of generated code can name. */
export class Bindings {
  private readonly names = new Map<unknown, string>();

  name(object: unknown): string {
    let name = this.names.get(object);
    if (!name) this.names.set(object, (name = `k${this.names.size}`));
    return name;
  }

  call(target: unknown, ...args: (string | number)[]): string {
    return `${this.name(target)}(${args.join(',')})`;
  }

  /** The value of the expression `code`. */
  evaluate(code: string): unknown {
    const declarations = [...this.names.values()].map((name, index) => `const ${name}=bound[${index}];`).join('');
    return new Function('bound', `'use strict';${declarations}return ${code};`)([...this.names.keys()]);
  }
}

export const literal = (value: number): string => (Object.is(value, -0) ? '(-0)' : `(${Number(value)})`);

export const widthOf = (type: Type): number => (type.kind === 'int' ? type.bits : 64);

/** Brings the low bits of a 32-bit result into the form in which integers are kept. */
export function narrow(code: string, bits: number): string {
  if (bits === 1) return `((${code})&1)`;
  return bits === 32 ? `((${code})|0)` : `((${code})<<${32 - bits}>>${32 - bits})`;
}

const unsignedOf = (code: string, bits: number): string =>
  bits === 32 ? `(${code}>>>0)` : `(${code}&${2 ** bits - 1})`;
const signedOf = (code: string, bits: number): string => (bits === 1 ? `(-${code}|0)` : code);
const rounded = (code: string, type: Type): string => (type.size === 4 ? `Math.fround(${code})` : `(${code})`);

const SYMBOLS: Record<IntegerOperator | FloatOperator, string> = {
  add: '+',
  sub: '-',
  mul: '*',
  sdiv: '/',
  udiv: '/',
  srem: '%',
  urem: '%',
  shl: '<<',
  lshr: '>>>',
  ashr: '>>',
  and: '&',
  or: '|',
  xor: '^',
  fadd: '+',
  fsub: '-',
  fmul: '*',
  fdiv: '/',
  frem: '%',
};
const RELATIONS = new Map([
  ['eq', '==='],
  ['ne', '!=='],
  ['lt', '<'],
  ['le', '<='],
  ['gt', '>'],
  ['ge', '>='],
]);

export class Expressions {
  private readonly bindings: Bindings;
  private readonly operand: (value: Value) => string;

  constructor(bindings: Bindings, operand: (value: Value) => string) {
    this.bindings = bindings;
    this.operand = operand;
  }

  /** Nothing for an operation that does more than compute. */
  of(operation: Operation): string | undefined {
    const { bindings, operand } = this;
    const { type } = operation;
    switch (operation.op) {
      case 'getelementptr':
        return this.address(operation);
      case 'binary':
        return this.lanes(type, [operation.left, operation.right], ([a, b], element) =>
          this.binary(operation.operator, element, a, b),
        );
      case 'fneg':
        return this.lanes(type, [operation.value], ([a]) => `(-${a})`);
      case 'freeze':
        return operand(operation.value);
      case 'cast':
        return this.cast(operation);
      case 'icmp':
        return this.lanes(
          type,
          [operation.left, operation.right],
          ([a, b]) => `(${this.compareIntegers(operation.predicate, elementOf(operation.left.type), a, b)}?1:0)`,
        );
      case 'fcmp':
        return this.lanes(
          type,
          [operation.left, operation.right],
          ([a, b]) => `(${compareFloats(operation.predicate, a, b)}?1:0)`,
        );
      case 'select': {
        const { condition, whenTrue, whenFalse } = operation;
        return this.lanes(condition.type, [condition, whenTrue, whenFalse], ([test, a, b]) => `(${test}?${a}:${b})`);
      }
      case 'extractvalue':
        return operand(operation.aggregate) + operation.indices.map((index) => `[${literal(index)}]`).join('');
      case 'insertvalue': {
        const { aggregate, indices, value } = operation;
        return bindings.call(withElement, operand(aggregate), bindings.name(indices), operand(value));
      }
      case 'extractelement':
        return `(${operand(operation.vector)}[Number(${operand(operation.index)})]??0)`;
      case 'insertelement': {
        const { vector, index, value } = operation;
        return bindings.call(withElement, operand(vector), `[Number(${operand(index)})]`, operand(value));
      }
      case 'shufflevector': {
        const both = `[...${operand(operation.left)},...${operand(operation.right)}]`;
        return `${operand(operation.mask)}.map((lane)=>${both}[lane]??0)`;
      }
      default:
        return undefined;
    }
  }

  /** Applies `scalar` once, or to each lane if `type` is a vector. */
  lanes(type: Type, values: Value[], scalar: (operands: string[], element: Type) => string): string {
    const operands = values.map(this.operand);
    if (type.kind !== 'vector') return scalar(operands, type);
    const lane = (index: number): string[] =>
      operands.map((code, position) => (values[position].type.kind === 'vector' ? `${code}[${index}]` : code));
    return `[${partsOf(type)
      .map(([element], index) => scalar(lane(index), element))
      .join(',')}]`;
  }

  private address({ type, source, pointer, indices }: Extract<Operation, { op: 'getelementptr' }>): string {
    if (type.kind === 'vector') unsupported('a vector of addresses');
    const terms = [this.operand(pointer)];
    let fixed = 0;
    let reached = source;
    indices.forEach((index, position) => {
      const known = index.kind === 'int' ? Number(index.value) : index.kind === 'zero' ? 0 : undefined;
      if (position > 0 && reached.kind === 'struct') {
        fixed += reached.offsets[known ?? 0];
        reached = reached.fields[known ?? 0];
        return;
      }
      if (position > 0 && 'element' in reached) reached = reached.element;
      if (known !== undefined) fixed += known * reached.size;
      else terms.push(`${widthOf(index.type) > 32 ? 'Number' : ''}(${this.operand(index)})*${literal(reached.size)}`);
    });
    return `(${[...terms, ...(fixed === 0 ? [] : [literal(fixed)])].join('+')})`;
  }

  private binary(operator: IntegerOperator | FloatOperator, type: Type, a: string, b: string): string {
    const { bindings } = this;
    const symbol = SYMBOLS[operator];
    if (operator.startsWith('f')) return rounded(`${a}${symbol}${b}`, type);
    const bits = widthOf(type);
    if (bits === 64) return bindings.call(LONG[operator as IntegerOperator], a, b);
    if (bits > 32) return bindings.call(calculate, bindings.name(operator), bits, a, b);
    const nonZero = /^\(-?[1-9]\d*\)$/.test(b) ? b : bindings.call(divisor, b);
    switch (operator) {
      case 'mul':
        return narrow(`Math.imul(${a},${b})`, bits);
      case 'sdiv':
      case 'srem':
        return narrow(`${a}${symbol}${nonZero}`, bits);
      case 'udiv':
      case 'urem':
        return narrow(`${unsignedOf(a, bits)}${symbol}${unsignedOf(nonZero, bits)}`, bits);
      case 'lshr':
        return narrow(`${unsignedOf(a, bits)}>>>${b}`, bits);
      default:
        return narrow(`${a}${symbol}${b}`, bits);
    }
  }

  private compareIntegers(predicate: IntegerPredicate, type: Type, a: string, b: string): string {
    const relation = RELATIONS.get(predicate.slice(-2));
    const bits = widthOf(type);
    if (!predicate.startsWith('u')) return `${signedOf(a, bits)}${relation}${signedOf(b, bits)}`;
    if (bits <= 32) return `${unsignedOf(a, bits)}${relation}${unsignedOf(b, bits)}`;
    const test = predicate === 'ult' || predicate === 'uge' ? [a, b] : [b, a];
    return `${predicate.endsWith('e') ? '!' : ''}${this.bindings.call(below, ...test)}`;
  }

  private cast({ operator, value, type }: Extract<Operation, { op: 'cast' }>): string {
    const { bindings } = this;
    if (operator === 'bitcast' || operator === 'addrspacecast') {
      const code = this.operand(value);
      if (type.kind === 'pointer') return code;
      return bindings.call(reinterpret, code, bindings.name(value.type), bindings.name(type));
    }
    const from = widthOf(elementOf(value.type));
    const unsigned = (code: string): string =>
      from <= 32 ? unsignedOf(code, from) : bindings.call(toUnsigned, code, from);
    return this.lanes(type, [value], ([a], element) => {
      const to = widthOf(element);
      switch (operator) {
        case 'trunc':
        case 'ptrtoint':
          if (to >= from) return a;
          if (to > 32) return bindings.call(fromBig, `BigInt(${a})`, to);
          return narrow(from > 32 ? bindings.call(lowWord, a) : a, to);
        case 'zext':
          return unsigned(a);
        case 'sext':
          return signedOf(a, from);
        case 'inttoptr':
          return `Number(${from < 64 ? unsigned(a) : a})`;
        case 'sitofp':
          return rounded(`Number(${signedOf(a, from)})`, element);
        case 'uitofp':
          return rounded(`Number(${unsigned(a)})`, element);
        case 'fptosi':
        case 'fptoui':
          return to <= 32 ? narrow(a, to) : bindings.call(fromFloat, a, to);
        default:
          return rounded(a, element);
      }
    });
  }
}

const elementOf = (type: Type): Type => (type.kind === 'vector' ? type.element : type);

function compareFloats(predicate: string, a: string, b: string): string {
  const unordered = `(${a}!==${a}||${b}!==${b})`;
  if (predicate === 'true' || predicate === 'false') return predicate === 'true' ? 'true' : 'false';
  if (predicate === 'ord' || predicate === 'uno') return predicate === 'ord' ? `!${unordered}` : unordered;
  const relation = `${a}${RELATIONS.get(predicate.slice(1))}${b}`;
  if (predicate === 'one') return `(${relation}&&!${unordered})`;
  return predicate.startsWith('u') ? `(${relation}||${unordered})` : relation;
}
