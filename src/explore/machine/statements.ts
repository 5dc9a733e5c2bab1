// JavaScript statements for single instructions, short of control flow. In generated code `m` is the machine, `c`
// the context, `d` the depth of the JavaScript stack, and `v7` the local with index 7.
import type { PreparedFunction } from '../../cfg/prepared.js';
import { operandsOf } from '../../ir/operands.js';
import type { Call, Instruction, IrFunction, Type, Value } from '../../ir/syntax.js';
import { findUnshared, isCopy } from './escape.js';
import { Expressions, literal, narrow, widthOf, type Bindings } from './expressions.js';
import type { AtomicInstruction, PureFunction } from './host.js';
import { getLong, getPointer, setLong, setPointer } from './integers.js';
import type { Machine } from './machine.js';
import { unsupported } from './stop.js';
import { getDatum, isAggregate, setDatum, zeroOf } from './values.js';

const ACCESSORS = new Map([
  ['int8', 'Int8'],
  ['int16', 'Int16'],
  ['int32', 'Int32'],
  ['float32', 'Float32'],
  ['float64', 'Float64'],
]);
const IGNORED = /^llvm\.(lifetime|assume|prefetch|invariant|experimental\.noalias|donothing|va_end|var\.annotation)/;

const accessorOf = (type: Type): string | undefined =>
  'bits' in type ? ACCESSORS.get(type.kind + type.bits) : undefined;

function isAtomic(instruction: Instruction): instruction is AtomicInstruction & { ordering: string } {
  return 'ordering' in instruction && instruction.ordering !== undefined;
}

export class Statements {
  /** The locals defined since the function could last have been paused. */
  readonly sincePause = new Set<number>();
  private readonly machine: Machine;
  private readonly owner: PreparedFunction;
  private readonly bindings: Bindings;
  private readonly expressions: Expressions;
  private usedAsWritten: Set<number> | undefined;
  private readonly unchecked: Set<Instruction>;
  private readonly isUnshared: (pointer: Value) => boolean;

  constructor(machine: Machine, owner: PreparedFunction, bindings: Bindings, observesAll: boolean) {
    this.machine = machine;
    this.owner = owner;
    this.bindings = bindings;
    this.expressions = new Expressions(bindings, (value) => this.operand(value));
    const keepsNothing = (call: Call): boolean =>
      this.isIgnored(call) || machine.host.keepsNothing(this.calleeOf(call)?.name ?? '');
    this.unchecked = new Set(machine.host.uncheckedStores(owner));
    this.isUnshared = observesAll ? () => false : findUnshared(owner, keepsNothing);
  }

  operand(value: Value): string {
    if (value.kind === 'local') return `v${value.index}`;
    if (value.kind === 'expression')
      return this.expressions.of(value.operation) ?? unsupported('a constant expression');
    const { globals } = this.machine;
    if (value.kind === 'global' && !globals.isConstant(value)) {
      return `m.host.threadLocal(${this.bindings.name(globals.resolve(value))})`;
    }
    const constant = globals.constant(value);
    return typeof constant === 'number' ? literal(constant) : this.bindings.name(constant);
  }

  /** Tells the optimiser what kind of number comes from outside the function, and repairs what a library gives. */
  coerce(code: string, type: Type): string {
    if (type.kind === 'int' && type.bits <= 32) return narrow(code, type.bits);
    if (type.kind === 'float' && type.bits === 32) return `Math.fround(${code})`;
    if (type.kind === 'pointer' || type.kind === 'float') return `+(${code}??0)`;
    return `(${code}??${isAggregate(type) ? this.bindings.name(zeroOf(type)) : 0})`;
  }

  /** Whether the thread can be paused, or an exception thrown, in `instruction`. */
  interrupts(instruction: Instruction): boolean {
    if (instruction.op === 'load' && instruction.volatile) return true;
    if (instruction.op !== 'call') return isAtomic(instruction);
    return (
      instruction.targets !== undefined ||
      !(this.isIgnored(instruction) || isCopy(instruction) || this.pureFunction(instruction))
    );
  }

  /** An expression for the instruction's value or effect; nothing if it has neither. */
  of(instruction: Instruction, resultUsed: boolean): string | undefined {
    const { machine, bindings } = this;
    const computed = this.expressions.of(instruction);
    if (computed !== undefined) return computed;
    if (instruction.op === 'call') return this.call(instruction);
    const site = machine.places.addSite(this.owner, instruction);
    if (isAtomic(instruction)) {
      const operands = operandsOf(instruction).map((value) => this.operand(value));
      return this.nativeCall(machine.host.atomic(instruction, resultUsed), site, operands, instruction.type);
    }
    switch (instruction.op) {
      case 'alloca': {
        const count = instruction.count ? `Number(${this.operand(instruction.count)})*` : '';
        return `m.push(${count}${literal(instruction.allocated.size)},${site},c)`;
      }
      case 'load': {
        if (!resultUsed && this.isCompilersOwn(instruction.result)) return undefined;
        const load = this.load(instruction.type, this.access('read', instruction.pointer, instruction.type, site));
        return instruction.volatile ? `m.afterVolatile(${load})` : load;
      }
      case 'store': {
        const { pointer, value } = instruction;
        return (
          this.unlessOntoItself(pointer, this.loadedFrom(value)) +
          this.store(value, this.access('write', pointer, value.type, site))
        );
      }
      case 'landingpad':
        return `m.host.land([${instruction.catches.map((value) => this.operand(value)).join(',')}])`;
      default:
        return bindings.call(
          unsupported,
          bindings.name(`'${'name' in instruction ? instruction.name : instruction.op}'`),
        );
    }
  }

  /** flang loads the original of a reduction variable for an initialiser that then does not use it. */
  private isCompilersOwn(loaded: number): boolean {
    const { source } = this.owner;
    if (source.module.language !== 'fortran') return false;
    this.usedAsWritten ??= new Set(
      source
        .body()
        .blocks.flatMap(({ instructions }) => instructions.flatMap(operandsOf))
        .map((value) => (value.kind === 'local' ? value.index : -1)),
    );
    return !this.usedAsWritten.has(loaded);
  }

  /** For `copyin`, flang has the primary thread copy its variable onto itself while the others read it. */
  private unlessOntoItself(to: Value, from: Value | undefined): string {
    const comesFromCall = to.kind === 'local' && this.owner.definitions[to.index]?.op === 'call';
    if (!from || !comesFromCall || this.owner.source.module.language !== 'fortran') return '';
    return `${this.operand(to)}===${this.operand(from)}||`;
  }

  private loadedFrom(value: Value): Value | undefined {
    const definition =
      value.kind === 'local' && this.sincePause.has(value.index) ? this.owner.definitions[value.index] : undefined;
    return definition?.op === 'load' ? definition.pointer : undefined;
  }

  private access(kind: 'read' | 'write', pointer: Value, type: Type, site: number): string {
    const checked = this.checkRow(pointer, type, kind === 'write', site) ?? this.operand(pointer);
    const address = this.addressOf(kind, pointer, checked, literal(type.storeSize), site),
      { instruction } = this.machine.places.sites[site],
      isPlain = instruction.op === 'load' || instruction.op === 'store',
      probe = isPlain ? this.machine.host.accessProbe(this.owner.source, instruction) : undefined;
    return probe ? this.bindings.call(probe, address, this.operand(pointer), `${site}`, 'c') : address;
  }

  private addressOf(kind: 'read' | 'write', pointer: Value, checked: string, size: string, site: number): string {
    const memory = this.bindings.name(this.machine.memory);
    if (this.isUnshared(pointer) || this.unchecked.has(this.machine.places.sites[site].instruction)) {
      return `${memory}.unobserved(${checked},${size},${kind === 'write'},${site},c)`;
    }
    return `${memory}.${kind}(${checked},${size},${site},c)`;
  }

  /** `a[i][j]` with `j` outside its row can stay inside `a`, where no check of the pointer sees it. */
  private checkRow(pointer: Value, type: Type, write: boolean, site: number): string | undefined {
    const [element, row] = [pointer, this.addressing(pointer)?.pointer].map((value) => this.addressing(value));
    if (element?.source.kind !== 'array' || element.indices.length !== 2 || !row) return undefined;
    const rows = row.indices.length === 2 && row.source.kind === 'array' ? row.source.element : undefined;
    const [first, index] = element.indices;
    if (rows?.size !== element.source.size || first.kind !== 'int' || first.value !== 0n) return undefined;
    // The start of the row is not among the values that a pause saves.
    if (index.kind !== 'local' || pointer.kind !== 'local' || !this.sincePause.has(pointer.index)) return undefined;
    const [address, length] = [this.operand(pointer), literal(element.source.length)];
    const start = this.operand(element.pointer);
    const report = `m.leaveRow(${address},${start},${literal(type.storeSize)},${length},${write},${site},c)`;
    return `(${address}>=${start}&&${address}<${start}+${literal(element.source.size)}?${address}:${report})`;
  }

  private addressing(value: Value | undefined): Extract<Instruction, { op: 'getelementptr' }> | undefined {
    const definition = value?.kind === 'local' ? this.owner.definitions[value.index] : undefined;
    return definition?.op === 'getelementptr' ? definition : undefined;
  }

  private load(type: Type, address: string): string {
    const { bindings } = this;
    const view = bindings.name(this.machine.memory.view);
    const accessor = accessorOf(type);
    if (accessor) return `${view}.get${accessor}(${address},true)`;
    if (type.kind === 'pointer') return bindings.call(getPointer, view, address);
    if (type.kind === 'int' && type.bits === 64) return bindings.call(getLong, view, address);
    return bindings.call(getDatum, view, address, bindings.name(type));
  }

  private store(value: Value, address: string): string {
    const { bindings } = this;
    const { type } = value;
    const view = bindings.name(this.machine.memory.view);
    const accessor = accessorOf(type);
    const code = this.operand(value);
    if (accessor) return `${view}.set${accessor}(${address},${code},true)`;
    if (type.kind === 'pointer') return bindings.call(setPointer, view, address, code);
    if (type.kind === 'int' && type.bits === 64) return bindings.call(setLong, view, address, code);
    return bindings.call(setDatum, view, address, bindings.name(type), code);
  }

  private calleeOf({ callee }: Call): IrFunction | undefined {
    const named = callee.kind === 'expression' && callee.operation.op === 'cast' ? callee.operation.value : callee;
    const symbol = named.kind === 'global' ? this.machine.globals.resolve(named) : undefined;
    return symbol?.kind === 'function' ? symbol : undefined;
  }

  private isIgnored(call: Call): boolean {
    // Assembly that gives no result and has no instruction but `pause` only holds the compiler back.
    if (call.callee.kind === 'assembly')
      return call.result < 0 && /^\s*(pause|nop|yield|rep;? ?nop)?\s*$/.test(call.callee.text);
    return call.callee.kind === 'global' && IGNORED.test(call.callee.name);
  }

  private pureFunction(call: Call): PureFunction | undefined {
    const callee = this.calleeOf(call);
    return callee && !callee.defined ? this.machine.host.pure(callee.name, call) : undefined;
  }

  private call(call: Call): string | undefined {
    const { machine, bindings } = this;
    if (this.isIgnored(call)) return undefined;
    const pure = this.pureFunction(call);
    if (pure) {
      return this.expressions.lanes(call.type, call.args, (args, type) =>
        this.coerce(bindings.call(pure, ...args), type),
      );
    }
    const site = machine.places.addSite(this.owner, call);
    if (isCopy(call)) {
      const [to, from] = call.args;
      const size = `Number(${this.operand(call.args[2])})`;
      const source = this.addressOf('read', from, this.operand(from), size, site);
      const target = this.addressOf('write', to, this.operand(to), size, site);
      return `${this.unlessOntoItself(to, from)}${size}===0||m.move(${source},${target},${size})`;
    }
    if (call.callee.kind === 'assembly')
      return this.nativeCall(() => unsupported('inline assembly'), site, [], call.type);
    const args = call.args.map((value, index) => {
      const size = call.byValue?.get(index);
      return size === undefined ? this.operand(value) : `m.pushCopy(${this.operand(value)},${literal(size)},${site},c)`;
    });
    const callee = this.calleeOf(call);
    if (callee?.name.startsWith('llvm.va_start')) args.push('rest');
    const native = callee && machine.nativeFor(callee);
    if (callee && native) {
      const declared = callee.parameters.length || (callee.variadic ? args.length : 0);
      const numbers = args.map((code, index) =>
        index < declared && call.args[index]?.type.kind === 'int' && widthOf(call.args[index].type) > 32
          ? `Number(${code})`
          : code,
      );
      return this.nativeCall(native, site, numbers, call.type);
    }
    if (callee?.variadic) {
      const fixed = callee.parameters.length;
      const types = bindings.name(call.args.slice(fixed).map(({ type }) => type));
      args.push(`m.pushArguments(${types},[${args.splice(fixed).join(',')}],${site},c)`);
    }
    const target = callee
      ? bindings.name(machine.callable(callee))
      : `m.callableAt(${this.operand(call.callee)},${site},c)`;
    const code = `${target}.run(${[`${bindings.name(machine.places)}.at(${site},c)`, 'd+1', ...args].join(',')})`;
    return call.result < 0 ? code : this.coerce(code, call.type);
  }

  private nativeCall(native: unknown, site: number, args: string[], result: Type): string {
    const { bindings } = this;
    const code = `(m.place=${bindings.name(this.machine.places)}.at(${site},c),${bindings.call(native, ...args)})`;
    return result.kind === 'void' ? code : this.coerce(code, result);
  }
}
