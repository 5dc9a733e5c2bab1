// Reads operands: names, constants and constant expressions.
import { Char, isDigit, isLetter, unescapeBytes, type Cursor } from './cursor.js';
import { parseFloatingPoint, parseInteger } from './numbers.js';
import type { Operation, Type, Value } from './syntax.js';
import type { TypeReader } from './types.js';

/** What operands are read against: a function's body, or the module for an initializer. */
export interface Scope {
  types: TypeReader;
  global(cursor: Cursor, type: Type): Value;
  local(cursor: Cursor, type: Type): Value;
  /** Reads what follows the word of an operation that can be a constant expression. */
  expression(cursor: Cursor, word: string): Operation | undefined;
}

const LONGEST_SPLAT = 65536;

const CONSTANT_WORDS = new Set([
  'true', 'false', 'null', 'zeroinitializer', 'undef', 'poison', 'none', 'c', 'splat', 'asm', 'blockaddress',
  'dso_local_equivalent', 'no_cfi', 'ptrauth',
]);

export const isConstantWord = (word: string): boolean => CONSTANT_WORDS.has(word);

export function readTypedValue(cursor: Cursor, scope: Scope): Value {
  return readValue(cursor, scope, scope.types.read(cursor));
}

export function readValue(cursor: Cursor, scope: Scope, type: Type): Value {
  const code = cursor.peek();
  if (code === Char.percent) return scope.local(cursor, type);
  if (code === Char.at) return scope.global(cursor, type);
  if (isDigit(code) || code === Char.minus || code === Char.plus) return readNumber(cursor, type);
  cursor.source.enter(cursor.position);
  const value = isLetter(code) ? readWordValue(cursor, scope, type) : readAggregate(cursor, scope, type);
  cursor.source.leave();
  return value;
}

function readNumber(cursor: Cursor, type: Type): Value {
  const start = cursor.position;
  const word = cursor.word();
  if (type.kind === 'int') {
    const value = parseInteger(word, type.bits);
    if (value !== undefined) return { kind: 'int', type, value };
  } else if (type.kind === 'float') {
    const value = parseFloatingPoint(word);
    if (value !== undefined) return { kind: 'float', type, value };
  }
  cursor.position = start;
  return cursor.expected(`a value of ${type.kind} type`);
}

function readWordValue(cursor: Cursor, scope: Scope, type: Type): Value {
  const start = cursor.position;
  const word = cursor.word();
  switch (word) {
    case 'true':
    case 'false':
      if (type.kind !== 'int') break;
      return { kind: 'int', type, value: word === 'true' ? 1n : 0n };
    case 'null':
    case 'zeroinitializer':
      return { kind: 'zero', type };
    case 'undef':
    case 'poison':
      return { kind: 'undefined', type };
    case 'none':
      return { kind: 'other', type };
    case 'c': {
      const bytes = unescapeBytes(cursor.rawString());
      if (bytes.length !== type.size) cursor.fail('a string does not have the length of its type');
      return { kind: 'bytes', type, bytes };
    }
    case 'splat':
      return readSplat(cursor, scope, type);
    case 'asm':
      return readAssembly(cursor, type);
    case 'dso_local_equivalent':
    case 'no_cfi':
      return readValue(cursor, scope, type);
    case 'ptrauth':
      cursor.expect(Char.openParen);
      return cursor.list(Char.closeParen, () => readTypedValue(cursor, scope))[0] ?? cursor.expected('a pointer');
    case 'blockaddress':
      cursor.skipGroup();
      return { kind: 'other', type };
    default: {
      const operation = scope.expression(cursor, word);
      if (operation) return { kind: 'expression', type, operation };
    }
  }
  cursor.position = start;
  return readNumber(cursor, type);
}

function readSplat(cursor: Cursor, scope: Scope, type: Type): Value {
  cursor.expect(Char.openParen);
  const element = readTypedValue(cursor, scope);
  cursor.expect(Char.closeParen);
  if (type.kind !== 'vector') return { kind: 'other', type };
  if (type.length > LONGEST_SPLAT) cursor.fail(`a vector has more than ${LONGEST_SPLAT} elements`);
  return { kind: 'aggregate', type, elements: new Array<Value>(type.length).fill(element) };
}

function readAssembly(cursor: Cursor, type: Type): Value {
  while (isLetter(cursor.peek())) cursor.skipWord();
  const text = cursor.string();
  cursor.expect(Char.comma);
  return { kind: 'assembly', type, text, constraints: cursor.string() };
}

function readAggregate(cursor: Cursor, scope: Scope, type: Type): Value {
  const element = (): Value => readTypedValue(cursor, scope);
  let elements: Value[];
  if (cursor.accept(Char.openBracket)) {
    elements = cursor.list(Char.closeBracket, element);
  } else if (cursor.accept(Char.openBrace)) {
    elements = cursor.list(Char.closeBrace, element);
  } else {
    if (!cursor.accept(Char.less)) cursor.expected('a value');
    const packed = cursor.accept(Char.openBrace);
    elements = cursor.list(packed ? Char.closeBrace : Char.greater, element);
    if (packed) cursor.expect(Char.greater);
  }
  const length = type.kind === 'struct' ? type.fields.length : 'length' in type ? type.length : -1;
  if (elements.length !== length) cursor.fail('a constant does not have as many elements as its type');
  return { kind: 'aggregate', type, elements };
}
