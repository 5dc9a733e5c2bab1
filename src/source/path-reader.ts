// Reads paths for a reader of reports. A path keeps two forms: the text of its own line, with its subscripts, and the
// name that the region's function has for it.
import { isOutlined } from '../cfg/call-graph.js';
import { calleeName } from '../cfg/callee.js';
import type { DebugVariable } from '../ir/debug-info.js';
import type { Instruction, Operation, Value } from '../ir/syntax.js';
import { isDirectiveCall } from '../openmp/abi.js';
import { Frame } from '../symbolic/frame.js';
import type { Machine } from '../symbolic/machine.js';
import { hostOf, indexOf, isUsers, operationOf, rootOf } from './code.js';
import { variableRead } from './operands.js';
import { LOST, type Phrase } from './operators.js';
import { LONGEST_PATH, pointee, Speller, type CallOperation, type ElementPointer, type Path } from './paths.js';
import { variableName } from './symbols.js';
import { linesOf } from './text.js';

/** With `parameters`, each is named after what the caller passes. In an accessor, so is `this`. */
export type Lifting = 'nothing' | 'parameters' | 'this too';

/** A variable that some text mentions, with its value there. */
export interface Mention {
  name: string;
  frame: Frame;
  value: Value;
}

export const textOf = ({ written, name }: Path): string => written?.text ?? name;
export const needsArrow = ({ written, pointer, subscripts }: Path): boolean =>
  written?.pointer ?? (pointer && subscripts.length === 0);

export abstract class PathReader extends Speller {
  readonly mentions: Mention[] = [];
  /** The instructions whose operands are being read, outermost first. */
  protected readonly users: Instruction[] = [];
  /** A chain of accessors, such as `out << a << b`, would otherwise be read a number of times that grows with each. */
  private readonly paths = new Map<Operation | undefined, Path | undefined>();

  constructor(
    machine: Machine,
    frame: Frame,
    private readonly lifts: Lifting = 'nothing',
  ) {
    super(machine, frame);
  }

  abstract expression(value: Value): Phrase;
  protected abstract callText(call: CallOperation): string;
  protected abstract readerIn(frame: Frame, lifts: Lifting): PathReader;

  /** Reads operands of this instruction. */
  operandsOf<Result>(user: Operation | undefined, read: () => Result): Result {
    if (user === undefined || !('debug' in user)) return read();
    this.users.push(user as Instruction);
    const result = read();
    this.users.pop();
    return result;
  }

  protected holderOf(value: Value): DebugVariable | undefined {
    const { prepared } = this.frame,
      user = this.users.at(-1),
      named = user && variableRead(prepared, user, value);
    return [named, value.kind === 'local' ? prepared.valueOf.get(value.index) : undefined].find(isUsers);
  }

  /** The identifier that an instruction's debug location points at, and the `.` or `->` before it. */
  protected wordAt(
    operation: Operation,
  ): { name: string; joint: string | undefined; isCalled: boolean; place: string } | undefined {
    const { module } = this.frame.source,
      at = 'debug' in operation && !this.isFortran ? module.location(operation.debug as number) : undefined;
    if (at === undefined || at.column === 0) return undefined;
    const line = linesOf(module, at.file)[at.line - 1] ?? '',
      name = /^[A-Za-z_]\w*/.exec(line.slice(at.column - 1))?.[0],
      joint = /(\.|->)\s*$/.exec(line.slice(0, at.column - 1))?.[1];
    return name === undefined
      ? undefined
      : { name, joint, isCalled: /^\w+\s*\(/.test(line.slice(at.column - 1)), place: `${at.line}:${at.column}` };
  }

  /** The number of the parameter that the value is, or that it is moved on from under the same name. */
  private parameterBehind(start: Value, name: string): number | undefined {
    const { prepared, source } = this.frame;
    let value = rootOf(prepared, start);
    for (let phi = operationOf(prepared, value), left = LONGEST_PATH; phi?.op === 'phi' && left > 0; left--)
      phi = operationOf(prepared, (value = rootOf(prepared, phi.incoming[0].value)));
    if (value.kind !== 'local' || value.index >= source.parameters.length) return undefined;
    const variable = prepared.addressOf.get(value.index) ?? prepared.valueOf.get(value.index);
    return variable?.name === name ? value.index : undefined;
  }

  /** What the caller passes for a parameter. The region's own function has the last word. */
  argumentFor(value: Value, name: string): Mention | undefined {
    const { caller, source } = this.frame,
      index = this.parameterBehind(value, name);
    if (index === undefined || caller?.instruction.op !== 'call' || isOutlined(source)) return undefined;
    const passed = caller.instruction.args.at(index);
    return passed && source !== this.machine.environment.host
      ? { name, frame: caller.frame, value: passed }
      : undefined;
  }

  /** The same path under the caller's name, if it starts at a parameter. */
  lifted(path: Path, value: Value, depth: number): Path {
    const { machine, lifts } = this,
      argument = this.argumentFor(value, path.name);
    if (argument === undefined || !machine.environment.isUserCode(argument.frame.source.subprogram?.file ?? ''))
      return path;
    const reader = this.readerIn(argument.frame, lifts),
      outer = reader.operandsOf(this.frame.caller?.instruction, () => reader.path(argument.value, depth - 1));
    if (outer === undefined || (outer.name === 'this' && path.type?.kind !== 'record')) return path;
    const written = { text: path.name, pointer: path.pointer };
    return { ...path, name: outer.name, pointer: outer.pointer && outer.subscripts.length === 0, written };
  }

  /** Each procedure may have its own names for the parts of a common block. */
  private inCommonBlock(value: Value): Path | undefined {
    const operation = operationOf(this.frame.prepared, value),
      isPart = operation?.op === 'getelementptr' && operation.source.size === 1 && operation.indices.length === 1,
      [block, offset] = isPart ? [operation.pointer, operation.indices[0]] : [value, undefined];
    const symbol = block.kind === 'global' ? block.module.symbols.get(block.name) : undefined,
      all = symbol?.kind === 'variable' && (offset === undefined || offset.kind === 'int') ? symbol.variables() : [];
    if (all.length < 2) return undefined;
    const at = offset?.kind === 'int' ? Number(offset.value) : 0,
      start = Math.max(...all.map((part) => (part.offset <= at ? part.offset : 0))),
      named = all.filter((part) => part.offset === start).map(({ variable }) => variable);
    const { file, line = 0 } = hostOf(this.frame).source.subprogram ?? {},
      { name, type } = named.find((variable) => variable.file === file && variable.line >= line) ?? named[0];
    return { name, type, subscripts: [], pointer: false };
  }

  protected override variable(value: Value): Path | undefined {
    const common = this.isFortran ? this.inCommonBlock(value) : undefined;
    if (common !== undefined) return common;
    const held = this.holderOf(value),
      isStored = value.kind === 'local' && isUsers(this.frame.prepared.addressOf.get(value.index)),
      path =
        held && (!isStored || held.type?.kind === 'pointer')
          ? pointee({ name: held.name, type: held.type, subscripts: [] })
          : super.variable(value);
    if (path === undefined) return undefined;
    if (value.kind === 'global')
      return value.module.symbols.get(value.name)?.kind === 'function'
        ? undefined
        : { ...path, name: variableName(path.name) };
    this.mentions.push({ name: path.name, frame: this.frame, value });
    const isLifted = this.lifts === 'this too' || (this.lifts === 'parameters' && path.name !== 'this');
    return isLifted ? this.lifted(path, value, LONGEST_PATH) : path;
  }

  /** A unit has no debug info for the members of a class that another unit constructs, but the source has the name. */
  private memberInSource(path: Path, selection: ElementPointer): Path {
    const { name, joint, place: lastRead } = this.wordAt(selection) ?? {};
    // All the members that a macro selects have the place of the macro.
    if (name === undefined || path.written?.lastRead === lastRead) return path;
    if (joint === undefined && textOf(path) !== 'this') return path;
    const joined = (object: string): string => (object === 'this' ? name : `${object}${joint ?? '.'}${name}`);
    const written = { text: joined(textOf(path)), lastRead };
    return { name: joined(path.name), type: undefined, subscripts: [], pointer: false, written };
  }

  protected override member(path: Path, offset: number, selection: ElementPointer): Path {
    const { type } = path;
    if (type?.kind !== 'record' || type.members.length === 0)
      return this.isFortran ? path : this.memberInSource(path, selection);
    const selected = super.member(path, offset, selection),
      asWritten = { ...path, name: textOf(path), pointer: needsArrow(path), subscripts: [] };
    return { ...selected, written: { text: super.member(asWritten, offset, selection).name } };
  }

  protected override loaded(path: Path): Path {
    return { ...super.loaded(path), written: { text: textOf(path), lastRead: path.written?.lastRead } };
  }

  protected override subscripted(path: Path, added: Value[], how: 'moves' | 'row' | 'selects'): Path {
    const subscripted = super.subscripted(path, added, how),
      texts = added.map((index) => this.expression(index).text),
      lastRead = path.written?.lastRead;
    if (this.isFortran) {
      const text = `${textOf(path).replace(/\([^%]*\)$/, '')}(${(!path.section && texts.join(', ')) || LOST})`;
      return { ...subscripted, written: { text } };
    }
    const [array, earlier] = (how === 'moves' && path.written?.open) || [textOf(path), '0'],
      index = earlier === '0' ? texts[0] : `${earlier} + ${texts[0]}`.replace(' + -', ' - ');
    const open: [string, string] | undefined = how === 'row' ? undefined : [array, index];
    return { ...subscripted, written: { text: `${array}[${index}]`, open, lastRead } };
  }

  /** What one of the user's functions returns a reference to. */
  private returnedBy(call: CallOperation, depth: number): Path | undefined {
    const callee = this.calleeOf(call),
      method = callee?.subprogram;
    if (!callee?.defined || !method || !this.machine.environment.isUserCode(method.file)) return undefined;
    if (method.name.startsWith('operator') || depth < LONGEST_PATH / 2) return undefined;
    const instruction = { result: -1, debug: -1, ...call },
      inner = new Frame(callee, callee, { frame: this.frame, instruction });
    const result = inner.prepared.blocks
      .map(({ instructions }) => instructions.at(-1))
      .find((last) => last?.op === 'ret');
    return result?.value && this.readerIn(inner, 'this too').path(result.value, depth - 4);
  }

  override accessor(call: CallOperation, depth: number): Path | undefined {
    if (isDirectiveCall(call)) return super.accessor(call, depth);
    if (calleeName(call.callee)?.startsWith('llvm.threadlocal.address')) return this.path(call.args[0], depth);
    const returned = this.returnedBy(call, depth),
      plain = super.accessor(call, depth),
      object = plain && call.args[0].type.kind === 'pointer' ? this.path(call.args[0], depth) : undefined;
    // The name of a function is no name for the memory that it returns.
    const named = returned ?? (plain && object && { ...plain, name: object.name });
    return named && { ...named, subscripts: plain?.subscripts ?? [], written: { text: this.callText(call) } };
  }

  /** What fills one of the compiler's temporaries, such as an iterator or the proxy for a bit. */
  private filling(slot: Value, depth: number): Path | undefined {
    const { prepared } = this.frame,
      usersOf = (local: number): Instruction[] =>
        (indexOf(prepared).users.get(local) ?? []).flatMap((user) =>
          user.op === 'getelementptr' || user.op === 'cast' ? usersOf(user.result) : [user],
        );
    for (const user of slot.kind === 'local' ? usersOf(slot.index) : []) {
      const source =
        user.op === 'store' ? user.value : user.op === 'call' && user.type.kind === 'void' ? user.args[1] : undefined;
      const path =
        source && source.type.kind !== 'int' && rootOf(prepared, source) !== slot
          ? this.path(source, depth - 4)
          : undefined;
      if (path !== undefined) return path;
    }
    return undefined;
  }

  /** The address of a global's member is folded into a number of bytes, and that of its first into none. */
  private foldedMember(operation: Operation | undefined, depth: number): Path | undefined {
    if (operation?.op !== 'getelementptr' || rootOf(this.frame.prepared, operation.pointer).kind !== 'global')
      return undefined;
    const { source, indices, pointer } = operation,
      whole = this.path(pointer, depth - 1),
      [first] = indices;
    if (whole?.type?.kind !== 'record' || whole.subscripts.length > 0) return undefined;
    if (source.size === 1 && indices.length === 1 && first.kind === 'int')
      return this.member(whole, Number(first.value), operation);
    const isFirstMember = source.size < whole.type.size && whole.type.members.at(0)?.name !== '';
    return isFirstMember ? this.selected(this.member(whole, 0, operation), operation) : undefined;
  }

  protected override computed(value: Value, depth: number): Path | undefined {
    const operation = operationOf(this.frame.prepared, value);
    if (!this.paths.has(operation)) this.paths.set(operation, this.resultOf(operation, value, depth));
    return this.paths.get(operation);
  }

  private resultOf(operation: Operation | undefined, value: Value, depth: number): Path | undefined {
    const path = this.operandsOf(operation, () => this.foldedMember(operation, depth) ?? super.computed(value, depth));
    // A pointer that moves in a loop is named after its start, which says nothing of the element.
    if (operation?.op === 'phi' || operation?.op === 'select') return path && { ...path, written: { text: LOST } };
    if (path !== undefined || this.isFortran || depth < 5) return path;
    if (operation?.op === 'extractvalue') return this.path(operation.aggregate, depth - 1);
    if (operation?.op === 'alloca') return this.filling(value, depth);
    // Clang gives what a task captures no debug info.
    const word = operation?.op === 'load' && isOutlined(this.frame.source) ? this.wordAt(operation) : undefined;
    return word && !word.joint && !word.isCalled
      ? { name: word.name, type: undefined, subscripts: [], pointer: false }
      : undefined;
  }
}
