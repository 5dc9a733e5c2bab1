// Reads types. What a typed pointer points to is skipped unread, which also breaks the cycles among named structs.
import { Char, Cursor, isDigit, printable } from './cursor.js';
import { OTHER, VOID, type Layout } from './layout.js';
import type { Type } from './syntax.js';

const FLOAT_BITS = new Map([
  ['half', 16], ['bfloat', 16], ['float', 32], ['double', 64], ['x86_fp80', 80], ['fp128', 128], ['ppc_fp128', 128],
]);
const SHAPELESS = new Set(['label', 'metadata', 'token', 'x86_amx', 'target', 'opaque']);
const WIDEST_INTEGER = 2 ** 23;

export function isTypeWord(word: string): boolean {
  return word === 'ptr' || word === 'void' || (word.charCodeAt(0) === 105 && isDigit(word.charCodeAt(1)))
    || FLOAT_BITS.has(word) || SHAPELESS.has(word) || word === 'x86_mmx';
}

export class TypeReader {
  readonly layout: Layout;
  /** Where the body of each named type starts. */
  private readonly definitions: ReadonlyMap<string, number>;
  private readonly byText = new Map<string, Type>();

  constructor(layout: Layout, definitions: ReadonlyMap<string, number>) {
    this.layout = layout;
    this.definitions = definitions;
  }

  /** With `resultOfFunction`, a function type gives its result type, as a call needs. */
  read(cursor: Cursor, resultOfFunction = false): Type {
    const first = cursor.peek();
    const start = cursor.position;
    if (first === Char.percent) cursor.name();
    else if (first === Char.openBracket || first === Char.openBrace || first === Char.less) cursor.skipGroup();
    else cursor.skipWord();
    const end = cursor.position;
    if (end === start) cursor.expected('a type');

    let pointer = false;
    let isFunction = false;
    for (;;) {
      const next = cursor.peekInLine();
      if (next === Char.star) {
        cursor.position++;
        pointer = true;
        isFunction = false;
      } else if (next === Char.openParen) {
        cursor.skipGroup();
        isFunction = true;
      } else if (next === 97 && cursor.acceptWord('addrspace')) {
        cursor.skipGroup();
      } else {
        break;
      }
    }
    if (isFunction && !resultOfFunction) return OTHER;
    if (pointer) return this.layout.pointer;

    const text = cursor.text.slice(start, end);
    let type = this.byText.get(text);
    if (!type) {
      cursor.source.enter(start);
      type = this.build(new Cursor(cursor.source, start), undefined);
      cursor.source.leave();
      this.byText.set(text, type);
    }
    return type;
  }

  private build(cursor: Cursor, name: string | undefined): Type {
    if (cursor.peek() === Char.percent) return this.named(cursor);
    if (cursor.accept(Char.openBrace)) return this.struct(cursor, false, name);
    if (cursor.accept(Char.openBracket)) return this.layout.array(...this.sequence(cursor, Char.closeBracket));
    if (!cursor.accept(Char.less)) return this.primitive(cursor);
    if (cursor.accept(Char.openBrace)) return this.struct(cursor, true, name);
    // The size of a scalable vector is not known until the program runs.
    if (cursor.acceptWord('vscale')) return OTHER;
    return this.layout.vector(...this.sequence(cursor, Char.greater));
  }

  private named(cursor: Cursor): Type {
    const name = cursor.name();
    const position = this.definitions.get(name) ?? cursor.fail(`type '%${printable(name)}' is not defined`);
    cursor.source.enter(position);
    const type = this.build(new Cursor(cursor.source, position), name);
    cursor.source.leave();
    return type;
  }

  private struct(cursor: Cursor, packed: boolean, name: string | undefined): Type {
    return this.layout.struct(cursor.list(Char.closeBrace, () => this.read(cursor)), packed, name);
  }

  private sequence(cursor: Cursor, close: number): [number, Type] {
    const length = cursor.unsigned();
    cursor.expectWord('x');
    const element = this.read(cursor);
    cursor.expect(close);
    return [length, element];
  }

  private primitive(cursor: Cursor): Type {
    const start = cursor.position;
    const word = cursor.word();
    if (word === 'ptr') return this.layout.pointer;
    if (word === 'void') return VOID;
    if (word === 'x86_mmx') return this.layout.integer(64);
    if (SHAPELESS.has(word)) return OTHER;
    const floatBits = FLOAT_BITS.get(word);
    if (floatBits) return this.layout.float(floatBits);
    if (/^i[1-9]\d*$/.test(word) && Number(word.slice(1)) <= WIDEST_INTEGER) {
      return this.layout.integer(Number(word.slice(1)));
    }
    cursor.position = start;
    return cursor.expected('a type');
  }
}
