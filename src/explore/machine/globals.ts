// The addresses of functions and global variables, and the values of constants. A global gets its memory when it
// is first named, since most of what C++ headers define is never used.
import type { IrFunction, IrGlobal, IrSymbol, Program, Value } from '../../ir/syntax.js';
import { Bindings, Expressions } from './expressions.js';
import { Kind, type Heap } from './heap.js';
import type { Host } from './host.js';
import { fromBig } from './integers.js';
import { baseOf, pointerTo, type Memory } from './memory.js';
import { unsupported } from './stop.js';
import { setDatum, zeroOf, type Datum } from './values.js';

export class Globals {
  /** By the origin in an object's header. */
  readonly symbols: IrSymbol[] = [];
  private readonly program: Program;
  private readonly memory: Memory;
  private readonly heap: Heap;
  private readonly host: () => Host;
  private readonly bases = new Map<IrSymbol, number>();
  private readonly functions = new Map<number, IrFunction>();
  private readonly uninitialised: IrGlobal[] = [];
  /** What to do to bring each object back to its first value. */
  private readonly resets: (() => void)[] = [];

  constructor(program: Program, memory: Memory, heap: Heap, host: () => Host) {
    this.program = program;
    this.memory = memory;
    this.heap = heap;
    this.host = host;
  }

  reset(): void {
    for (const reset of [...this.resets]) reset();
  }

  resolve(value: Extract<Value, { kind: 'global' }>): IrSymbol {
    return this.program.resolve(value.module, value.name);
  }

  functionAt(pointer: number): IrFunction | undefined {
    return this.functions.get(pointer);
  }

  pointer(symbol: IrSymbol): number {
    return pointerTo(this.bases.get(symbol) ?? this.place(symbol));
  }

  /** Memory of a library's own, which lasts for all runs and starts each with these bytes. */
  reserve(size: number, content?: Uint8Array): number {
    const base = this.heap.allocateStatic(size, Kind.internal, 0);
    const reset = (): void => this.memory.bytes.fill(0, base, base + size).set(content ?? [], base);
    this.resets.push(reset);
    reset();
    return pointerTo(base);
  }

  /** Like `reserve`, for an object that starts with a pointer. */
  reserveHolding(pointer: number, size = 8): number {
    return this.reserve(size, new Uint8Array(BigInt64Array.of(BigInt(pointer)).buffer));
  }

  /** Whether `value` is the same for all threads. */
  isConstant(value: Value): boolean {
    if (value.kind === 'local' || value.kind === 'expression') return false;
    if (value.kind !== 'global') return true;
    const symbol = this.resolve(value);
    return symbol.kind === 'function' || !symbol.threadLocal;
  }

  constant(value: Value): Datum {
    switch (value.kind) {
      case 'int':
        return fromBig(value.value, value.type.kind === 'int' ? value.type.bits : 64);
      case 'float':
        return value.value;
      case 'global':
        return this.pointer(this.resolve(value));
      case 'aggregate':
        return value.elements.map((element) => this.constant(element));
      case 'bytes':
        return Array.from(value.bytes, (byte) => (byte << 24) >> 24);
      case 'expression': {
        const bindings = new Bindings();
        const code = new Expressions(bindings, (operand) => bindings.name(this.constant(operand))).of(value.operation);
        return bindings.evaluate(code ?? unsupported('a constant expression')) as Datum;
      }
      default:
        return zeroOf(value.type);
    }
  }

  /** The memory must be zero. */
  initialise(address: number, value: Value | undefined): void {
    if (!value || value.kind === 'zero' || value.kind === 'undefined') return;
    const { type } = value;
    if (value.kind === 'bytes') {
      this.memory.bytes.set(value.bytes, address);
    } else if (value.kind === 'aggregate') {
      value.elements.forEach((element, index) => {
        this.initialise(address + (type.kind === 'struct' ? type.offsets[index] : index * element.type.size), element);
      });
    } else {
      setDatum(this.memory.view, address, type, this.constant(value));
    }
  }

  private place(symbol: IrSymbol): number {
    const isVariable = symbol.kind === 'variable' && symbol.defined;
    const external = symbol.kind === 'variable' && !isVariable ? this.host().external(symbol.name) : undefined;
    const origin = this.symbols.push(symbol) - 1;
    const [size, kind] = isVariable ? [symbol.type.size, Kind.global] : [0, Kind.missing];
    const base = external ? baseOf(external) : this.heap.allocateStatic(size, kind, origin);
    this.bases.set(symbol, base);
    if (symbol.kind === 'function') this.functions.set(pointerTo(base), symbol);
    else if (isVariable && this.uninitialised.push(symbol) === 1) this.initialisePending();
    return base;
  }

  /** A queue and not recursion, because globals can point to each other in long chains. */
  private initialisePending(): void {
    try {
      for (const variable of this.uninitialised) {
        const base = this.bases.get(variable) ?? 0;
        this.initialise(base, variable.initializer);
        if (variable.constant) continue;
        this.resets.push(() => {
          this.memory.bytes.fill(0, base, base + variable.type.size);
          this.initialise(base, variable.initializer);
        });
      }
    } finally {
      this.uninitialised.length = 0;
    }
  }
}
