// Constraints as bytes. A program's summaries are all in memory at once, and most are never decoded.
// Each `write` method has a `read` method that takes the same fields in the same order.
import {
  type Argument,
  argumentKinds,
  type CallConstraint,
  type Constraints,
  type Expression,
  type Part,
  type Signature,
  type Source,
  type Variable,
} from './constraints.js';
import { exactly, type Offsets } from './offsets.js';

const operators = [
  'parameter',
  'result',
  'symbol',
  'shift',
  'adjusted',
  'load',
  'union',
  'literal',
  'stack',
  'pool',
  'outside',
  'bounded',
] as const;

export class Encoder {
  readonly names = new Map<string, number>();
  private bytes = new Uint8Array(1 << 12);
  length = 0;

  finish(): Uint8Array {
    return this.bytes.slice(0, this.length);
  }

  indexOf(name: string): number {
    let index = this.names.get(name);
    if (index === undefined) this.names.set(name, (index = this.names.size));
    return index;
  }

  writeSignature({ parameterCount, closed, harmless }: Signature): void {
    this.numbers(parameterCount, Number(closed), Number(harmless));
  }

  writeConstraints(constraints: Constraints | undefined): void {
    this.number(Number(constraints !== undefined));
    if (!constraints) return;
    this.list(constraints.expressions, (expression) => this.expression(expression));
    this.list(constraints.stores, ({ to, value, sources }) => {
      this.numbers(to, value);
      this.sources(sources);
    });
    this.list(constraints.byteCopies, ({ to, from }) => this.numbers(to, from));
    this.list(constraints.pooled, (value) => this.number(value));
    this.list(constraints.calls, (call) => this.call(call));
    this.parts(constraints.returned);
    this.sources(constraints.returnedSources);
    this.list(constraints.writes, ({ to, size }) => this.numbers(to, size));
  }

  writeVariable({ constant, addresses }: Variable): void {
    this.number(Number(constant));
    this.list(addresses, ({ at, name, by }) => {
      this.offsets(at);
      this.number(name === undefined ? -1 : this.indexOf(name));
      this.offsets(by);
    });
  }

  private expression(expression: Expression): void {
    this.number(operators.indexOf(expression.op));
    switch (expression.op) {
      case 'parameter':
        return this.numbers(expression.index, expression.slot);
      case 'result':
        return this.numbers(expression.call, expression.slot);
      case 'symbol':
        return this.number(this.indexOf(expression.name));
      case 'shift':
        this.number(expression.base);
        this.offsets(expression.by);
        return this.number(expression.step);
      case 'adjusted':
        return this.number(expression.base);
      case 'bounded':
        return this.numbers(expression.base, expression.size);
      case 'load':
        return this.number(expression.from);
      case 'union':
        return this.list(expression.parts, (part) => this.number(part));
    }
  }

  private call({ callee, args, resultSlots, returnsPointer }: CallConstraint): void {
    this.number(callee);
    this.list(args, ({ kind, parts, constant }) => {
      this.number(argumentKinds.indexOf(kind));
      this.parts(parts);
      this.number(constant ?? -1);
    });
    this.list(resultSlots, (slot) => this.number(slot));
    this.number(Number(returnsPointer));
  }

  private parts(parts: readonly Part[]): void {
    this.list(parts, ({ slot, value }) => this.numbers(slot, value));
  }

  private sources(sources: Source[] | undefined): void {
    this.number(Number(sources !== undefined));
    if (sources) this.list(sources, ({ call, into }) => this.numbers(call, Number(into)));
  }

  private offsets({ start, stride, span }: Offsets): void {
    this.numbers(start, stride);
    if (stride !== 0) this.number(span === Infinity ? -1 : span);
  }

  private list<Item>(items: readonly Item[], write: (item: Item) => void): void {
    this.number(items.length);
    for (const item of items) write(item);
  }

  private numbers(...values: number[]): void {
    for (const value of values) this.number(value);
  }

  /** Seven bits to a byte, with the sign in the lowest bit. Arithmetic, because shifts stop at 32 bits. */
  private number(value: number): void {
    if (this.length + 10 > this.bytes.length) {
      const larger = new Uint8Array(2 * this.bytes.length);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    let rest = value < 0 ? -2 * value - 1 : 2 * value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.bytes[this.length++] = 128 + (rest % 128);
    this.bytes[this.length++] = rest;
  }
}

const empty: never[] = [];

export class Decoder {
  constructor(
    private readonly bytes: Uint8Array,
    private readonly names: readonly string[],
    private position: number,
  ) {}

  readSignature(): Signature {
    return { parameterCount: this.number(), closed: this.flag(), harmless: this.flag() };
  }

  readConstraints(): Constraints | undefined {
    if (!this.flag()) return undefined;
    return {
      expressions: this.list(() => this.expression()),
      stores: this.list(() => ({ to: this.number(), value: this.number(), sources: this.sources() })),
      byteCopies: this.list(() => ({ to: this.number(), from: this.number() })),
      pooled: this.list(() => this.number()),
      calls: this.list(() => this.call()),
      returned: this.parts(),
      returnedSources: this.sources(),
      writes: this.list(() => ({ to: this.number(), size: this.number() })),
    };
  }

  readVariable(): Variable {
    return {
      constant: this.flag(),
      addresses: this.list(() => ({ at: this.offsets(), name: this.name(), by: this.offsets() })),
    };
  }

  private expression(): Expression {
    const op = operators[this.number()];
    switch (op) {
      case 'parameter':
        return { op, index: this.number(), slot: this.number() };
      case 'result':
        return { op, call: this.number(), slot: this.number() };
      case 'symbol':
        return { op, name: this.names[this.number()] };
      case 'shift':
        return { op, base: this.number(), by: this.offsets(), step: this.number() };
      case 'adjusted':
        return { op, base: this.number() };
      case 'bounded':
        return { op, base: this.number(), size: this.number() };
      case 'load':
        return { op, from: this.number() };
      case 'union':
        return { op, parts: this.list(() => this.number()) };
      default:
        return { op };
    }
  }

  private call(): CallConstraint {
    return {
      callee: this.number(),
      args: this.list(() => this.argument()),
      resultSlots: this.list(() => this.number()),
      returnsPointer: this.flag(),
    };
  }

  private argument(): Argument {
    return { kind: argumentKinds[this.number()], parts: this.parts(), constant: this.optional() };
  }

  private parts(): Part[] {
    return this.list(() => ({ slot: this.number(), value: this.number() }));
  }

  private sources(): Source[] | undefined {
    return this.flag() ? this.list(() => ({ call: this.number(), into: this.flag() })) : undefined;
  }

  private offsets(): Offsets {
    const start = this.number();
    const stride = this.number();
    return stride === 0 ? exactly(start) : { start, stride, span: this.optional() ?? Infinity };
  }

  private name(): string | undefined {
    const index = this.optional();
    return index === undefined ? undefined : this.names[index];
  }

  private list<Item>(read: () => Item): Item[] {
    const length = this.number();
    if (length === 0) return empty;
    const items = new Array<Item>(length);
    for (let index = 0; index < length; index++) items[index] = read();
    return items;
  }

  private optional(): number | undefined {
    const value = this.number();
    return value < 0 ? undefined : value;
  }

  private flag(): boolean {
    return this.number() !== 0;
  }

  private number(): number {
    let byte = this.bytes[this.position++];
    let value = byte & 127;
    for (let scale = 128; byte >= 128; scale *= 128) {
      byte = this.bytes[this.position++];
      value += (byte & 127) * scale;
    }
    // Division would leave small numbers boxed as floats, and so every object that holds one larger and slower.
    if (value < 2 ** 30) return value & 1 ? ~(value >> 1) : value >> 1;
    return value % 2 === 1 ? -(value + 1) / 2 : value / 2;
  }
}
