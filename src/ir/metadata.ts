// Reads metadata nodes as they are written, one at a time and only when asked. debug-reader.ts gives them meaning.
import { Char, Cursor, isDigit, type Source } from './cursor.js';

/** Numbers and booleans are numbers; strings and words such as `DW_TAG_member` are strings. */
type Field = MetadataNode | { reference: number } | string | number | undefined;

export class MetadataNode {
  /** Such as "DILocation"; empty for a tuple. */
  readonly kind: string;
  readonly position: number;
  /** A tuple's operands have their index as key. */
  readonly fields = new Map<string | number, Field>();
  private readonly metadata: Metadata;

  constructor(metadata: Metadata, kind: string, position: number) {
    this.metadata = metadata;
    this.kind = kind;
    this.position = position;
  }

  text(key: string | number): string | undefined {
    const field = this.fields.get(key);
    return typeof field === 'string' ? field : undefined;
  }

  number(key: string | number): number | undefined {
    const field = this.fields.get(key);
    return typeof field === 'number' ? field : undefined;
  }

  node(key: string | number): MetadataNode | undefined {
    const field = this.fields.get(key);
    if (typeof field !== 'object') return undefined;
    return field instanceof MetadataNode ? field : this.metadata.node(field.reference, this.position);
  }

  /** Those operands of a tuple that are nodes. */
  nodes(): MetadataNode[] {
    return [...this.fields.keys()].flatMap((key) => this.node(key) ?? []);
  }

  hasFlag(flag: string): boolean {
    return this.text('flags')?.split('|').includes(flag) ?? false;
  }
}

export class Metadata {
  readonly source: Source;
  /** By node number: where its text starts. */
  private readonly positions: (number | undefined)[];
  private readonly nodes = new Map<number, MetadataNode>();

  constructor(source: Source, positions: (number | undefined)[]) {
    this.source = source;
    this.positions = positions;
  }

  positionOf(number: number, usedAt: number): number {
    return this.positions[number] ?? this.source.fail(usedAt, `metadata '!${number}' is not defined`);
  }

  node(number: number, usedAt: number): MetadataNode {
    let node = this.nodes.get(number);
    if (!node) {
      node = this.nodeAt(this.positionOf(number, usedAt));
      this.nodes.set(number, node);
    }
    return node;
  }

  nodeAt(position: number): MetadataNode {
    const cursor = new Cursor(this.source, position);
    cursor.acceptWord('distinct');
    cursor.expect(Char.bang);
    return this.readNode(cursor);
  }

  private readNode(cursor: Cursor): MetadataNode {
    this.source.enter(cursor.position);
    const node = new MetadataNode(this, cursor.word(), cursor.position);
    const isTuple = node.kind === '';
    cursor.expect(isTuple ? Char.openBrace : Char.openParen);
    cursor.list(isTuple ? Char.closeBrace : Char.closeParen, () => {
      const key = (isTuple ? undefined : readKey(cursor)) ?? node.fields.size;
      node.fields.set(key, this.readField(cursor));
    });
    this.source.leave();
    return node;
  }

  private readField(cursor: Cursor): Field {
    if (cursor.peek() === Char.quote) return cursor.string();
    if (!cursor.accept(Char.bang)) return readPlainField(cursor);
    const code = cursor.peek();
    if (isDigit(code)) return { reference: cursor.unsigned() };
    return code === Char.quote ? cursor.string() : this.readNode(cursor);
  }
}

function readKey(cursor: Cursor): string | undefined {
  const start = cursor.position;
  const key = cursor.word();
  if (cursor.accept(Char.colon)) return key;
  cursor.position = start;
  return undefined;
}

/** A number, a word, flags joined by `|`, or a typed constant, of which only an integer's value is kept. */
function readPlainField(cursor: Cursor): Field {
  let word = cursor.word();
  while (cursor.accept(Char.bar)) word += `|${cursor.word()}`;
  for (let code = cursor.peekInLine(); !endsField(code); code = cursor.peekInLine()) {
    const start = cursor.position;
    word = cursor.word();
    if (cursor.position > start) continue;
    if (code === Char.quote) cursor.rawString();
    else if ('([{<'.includes(String.fromCharCode(code))) cursor.skipGroup();
    else cursor.position++;
  }
  if (word === 'null' || word === '') return undefined;
  if (word === 'true' || word === 'false') return word === 'true' ? 1 : 0;
  return /^-?\d+$/.test(word) ? Number(word) : word;
}

function endsField(code: number): boolean {
  return code === Char.comma || code === Char.closeParen || code === Char.closeBrace || code === Char.newline;
}
