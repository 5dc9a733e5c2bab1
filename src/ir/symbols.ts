// Functions and global variables. Each knows only its name and linkage until more is asked for.
import { readAttribute, readAttributes, readAttributesBeforeType } from './attributes.js';
import { readBody } from './body.js';
import { Char, Cursor, isLetter, type Source } from './cursor.js';
import type { DebugSubprogram, DebugVariable } from './debug-info.js';
import type { DebugReader } from './debug-reader.js';
import { skipMetadata } from './instructions.js';
import { VOID } from './layout.js';
import type { Entity } from './outline.js';
import type { FunctionBody, IrFunction, IrGlobal, IrSymbol, Module, Parameter, Type, Value } from './syntax.js';
import { readValue, type Scope } from './values.js';

/** What a symbol needs of its module in order to read itself. */
export interface Unit {
  module: Module;
  source: Source;
  scope: Scope;
  debug: DebugReader;
  attributeGroup(number: number, usedAt: number): string[];
}

const WEAK = new Set(['weak', 'weak_odr', 'linkonce', 'linkonce_odr', 'common', 'available_externally', 'extern_weak']);
const INTERNAL = new Set(['internal', 'private', 'appending']);

export function linkageOf(word: string): IrSymbol['linkage'] {
  return WEAK.has(word) ? 'weak' : INTERNAL.has(word) ? 'internal' : 'external';
}

interface Signature {
  parameters: Parameter[];
  names: (string | undefined)[];
  result: Type;
  variadic: boolean;
  attributes: Set<string>;
  debug: number;
}

export class LazyFunction implements IrFunction {
  readonly kind = 'function';
  readonly name: string;
  readonly module: Module;
  readonly linkage: IrSymbol['linkage'];
  readonly defined: boolean;
  readonly #unit: Unit;
  readonly #entity: Entity;
  #cachedSignature: Signature | undefined;
  #body: FunctionBody | undefined;
  #mentions: Mentions | undefined;

  constructor(unit: Unit, entity: Entity) {
    this.#unit = unit;
    this.#entity = entity;
    this.name = entity.name;
    this.module = unit.module;
    this.linkage = linkageOf(new Cursor(unit.source, entity.start).word());
    this.defined = entity.kind === 'define';
  }

  get #signature(): Signature {
    return (this.#cachedSignature ??= readSignature(this.#unit, this.#entity));
  }

  get parameters(): Parameter[] {
    return this.#signature.parameters;
  }

  get result(): Type {
    return this.#signature.result;
  }

  get variadic(): boolean {
    return this.#signature.variadic;
  }

  get attributes(): ReadonlySet<string> {
    return this.#signature.attributes;
  }

  get subprogram(): DebugSubprogram | undefined {
    const { debug } = this.#signature;
    return debug < 0 ? undefined : this.#unit.debug.subprogram(debug);
  }

  body(): FunctionBody {
    if (!this.defined) throw new Error(`'${this.name}' is only declared and has no body`);
    if (!this.#body) {
      const { source, scope, debug } = this.#unit;
      const cursor = new Cursor(source, this.#entity.headerEnd);
      const body = readBody(cursor, scope, debug, this.#signature.names);
      if (cursor.position !== this.#entity.end) cursor.fail('text follows the end of a function');
      this.#body = body;
    }
    return this.#body;
  }

  references(): ReadonlySet<string> {
    return this.#mentioned.all;
  }

  addressesTaken(): ReadonlySet<string> {
    return this.#mentioned.taken;
  }

  get blockCount(): number {
    if (!this.defined) return 0;
    const text = this.#unit.source.text.slice(this.#entity.headerEnd, this.#entity.end);
    // LLVM prints an empty line between two blocks.
    let count = 1;
    for (let at = text.indexOf('\n\n'); at >= 0; at = text.indexOf('\n\n', at + 2)) count++;
    return count;
  }

  get #mentioned(): Mentions {
    // Either an `@` inside a string, or damage, which reading the body reports.
    return (this.#mentions ??= mentionsIn(this.#unit, this.#entity.headerEnd, this.#entity.end, () => this.body()));
  }
}

interface Mentions {
  all: Set<string>;
  /** The functions that are named and not called. */
  taken: Set<string>;
}

function mentionsIn({ source, module }: Unit, start: number, end: number, onStray: () => void): Mentions {
  const mentions: Mentions = { all: new Set(), taken: new Set() };
  const cursor = new Cursor(source, start);
  const text = source.text.slice(start, end);
  for (let at = text.indexOf('@'); at >= 0; at = text.indexOf('@', at + 1)) {
    cursor.position = start + at;
    const name = /[-\w$."]/.test(text.charAt(at + 1)) ? cursor.name() : '';
    const symbol = module.symbols.get(name);
    if (symbol === undefined) onStray();
    else mentions.all.add(name);
    if (symbol?.kind === 'function' && cursor.peek() !== Char.openParen) mentions.taken.add(name);
  }
  return mentions;
}

function readSignature(unit: Unit, entity: Entity): Signature {
  const signature: Signature = {
    parameters: [], names: [], result: VOID, variadic: false, attributes: new Set(), debug: -1,
  };
  // An ifunc: what it stands for is chosen when the program is loaded.
  if (entity.kind === 'global') return { ...signature, variadic: true };
  const { types } = unit.scope;
  const cursor = new Cursor(unit.source, entity.start);
  while (cursor.peek() === Char.bang) readAttachment(unit, cursor, signature);
  readAttributesBeforeType(cursor);
  signature.result = types.read(cursor);
  if (cursor.peek() !== Char.at) cursor.expected("the function's name");
  cursor.name();
  cursor.expect(Char.openParen);
  cursor.list(Char.closeParen, () => {
    signature.variadic = cursor.acceptWord('...');
    if (signature.variadic) return;
    const type = types.read(cursor);
    signature.parameters.push({ type, noAlias: readAttributes(cursor, () => false).includes('noalias') });
    signature.names.push(cursor.peek() === Char.percent ? cursor.name() : undefined);
  });
  for (let code = cursor.peek(); cursor.position < entity.headerEnd; code = cursor.peek()) {
    if (cursor.accept(Char.hash)) {
      const group = unit.attributeGroup(cursor.unsigned(), cursor.position);
      for (const attribute of group) signature.attributes.add(attribute);
    } else if (code === Char.bang) {
      readAttachment(unit, cursor, signature);
    } else if (cursor.acceptWord('personality') || cursor.acceptWord('prefix') || cursor.acceptWord('prologue')) {
      readValue(cursor, unit.scope, types.read(cursor));
    } else {
      signature.attributes.add(readAttribute(cursor));
    }
  }
  return signature;
}

function readAttachment(unit: Unit, cursor: Cursor, owner: { debug: number }): void {
  cursor.expect(Char.bang);
  if (cursor.word() === 'dbg' && owner.debug < 0) owner.debug = unit.debug.readReference(cursor);
  else skipMetadata(cursor);
}

export class LazyGlobal implements IrGlobal {
  readonly kind = 'variable';
  readonly name: string;
  readonly module: Module;
  readonly linkage: IrSymbol['linkage'];
  readonly defined: boolean;
  readonly constant: boolean;
  readonly threadLocal: boolean;
  readonly #unit: Unit;
  readonly #typeStart: number;
  readonly #end: number;
  #type: Type | undefined;
  #initializer: Value | undefined;

  /** `words` are those between the `=` and the type, which starts at `typeStart`. */
  constructor(unit: Unit, entity: Entity, words: string[], typeStart: number) {
    this.#unit = unit;
    this.#typeStart = typeStart;
    this.#end = entity.end;
    this.name = entity.name;
    this.module = unit.module;
    this.linkage = linkageOf(words[0]);
    this.defined = words[0] !== 'external' && words[0] !== 'extern_weak';
    this.constant = words.at(-1) === 'constant';
    this.threadLocal = words.some((word) => word.startsWith('thread_local'));
  }

  get type(): Type {
    return (this.#type ??= this.#unit.scope.types.read(new Cursor(this.#unit.source, this.#typeStart)));
  }

  get size(): number {
    return this.type.size;
  }

  /** Found without parsing the initializer. */
  functionsNamed(): ReadonlySet<string> {
    const isText = /^\s*\[\d+ x i8\] c"/.test(this.#unit.source.text.slice(this.#typeStart, this.#typeStart + 40));
    return isText ? new Set() : mentionsIn(this.#unit, this.#typeStart, this.#end, () => {}).taken;
  }

  get initializer(): Value | undefined {
    if (this.defined && !this.#initializer) {
      const cursor = new Cursor(this.#unit.source, this.#typeStart);
      this.#initializer = readValue(cursor, this.#unit.scope, this.#unit.scope.types.read(cursor));
    }
    return this.#initializer;
  }

  /** The numbers of its `!dbg` nodes. */
  #debugNodes(): number[] {
    const { source, debug } = this.#unit;
    const line = source.text.slice(this.#typeStart, this.#end);
    const start = line.lastIndexOf('"') + 1;
    return [...line.slice(start).matchAll(/, !dbg(?= !)/g)]
      .map((match) => debug.readReference(new Cursor(source, this.#typeStart + start + match.index + match[0].length)));
  }

  get variable(): DebugVariable | undefined {
    const [node] = this.#debugNodes();
    return node === undefined ? undefined : this.#unit.debug.variable(node);
  }

  variables(): ReturnType<IrGlobal['variables']> {
    const { debug } = this.#unit;
    return this.#debugNodes().map((node) => ({ variable: debug.variable(node), offset: debug.offsetOf(node) }));
  }
}

const GLOBAL_KINDS = new Set(['global', 'constant', 'alias', 'ifunc']);

/** Reads the words after a global's `=`. The last one says what it is. */
export function readGlobalWords(cursor: Cursor): string[] {
  const words: string[] = [];
  do {
    if (!isLetter(cursor.peekInLine())) cursor.expected("'global', 'constant', 'alias' or 'ifunc'");
    words.push(readAttribute(cursor));
  } while (!GLOBAL_KINDS.has(words[words.length - 1]));
  return words;
}
