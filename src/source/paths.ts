// Reads the path to some memory, such as `mesh->cells[i].mass`, back from the way its address is computed.
import { calleeName } from '../cfg/callee.js';
import type { PreparedFunction } from '../cfg/prepared.js';
import type { DebugType } from '../ir/debug-info.js';
import type { IrFunction, Operation, Value } from '../ir/syntax.js';
import { callsRuntime, isDirectiveCall, operandFor } from '../openmp/abi.js';
import type { Frame } from '../symbolic/frame.js';
import { rowOf } from '../symbolic/languages/cxx/arrays.js';
import { isDescriptor } from '../symbolic/languages/fortran/layout.js';
import { fortranDimensions } from '../symbolic/languages/fortran/subscripts.js';
import type { Machine } from '../symbolic/machine.js';
import { definitionOf } from '../symbolic/subscripts.js';
import { isUsers } from './code.js';

/** A path with its subscripts, as the line has it. */
export interface Written {
  text: string;
  /** Whether `->` must follow the text, where that differs from the name, which may be a caller's. */
  pointer?: boolean;
  /** The text without its last subscript, and that subscript, if pointer arithmetic may still add to it. */
  open?: [string, string];
  /** The debug location of the last member that was read from the source. */
  lastRead?: string;
}

/** An expression that designates memory, with the type of that memory. `pointer` says that `->` must follow. */
export interface Path {
  name: string;
  type: DebugType | undefined;
  subscripts: Value[];
  pointer: boolean;
  /** It is a part of a Fortran array, whose own subscripts would not be the user's. */
  section?: boolean;
  /** Only a `Reader` keeps this. */
  written?: Written;
}

export type ElementPointer = Extract<Operation, { op: 'getelementptr' }>;
export type CallOperation = Extract<Operation, { op: 'call' }>;

export const LONGEST_PATH = 24;

export function pointee(path: Omit<Path, 'pointer'>): Path {
  const { type } = path;
  if (type?.kind !== 'pointer') return { ...path, pointer: false };
  return { ...path, type: type.target, pointer: !type.reference };
}

function memberAt(path: Path, offset: number): Path {
  const member =
    path.type?.kind === 'record' ? path.type.members.findLast((candidate) => candidate.offset <= offset) : undefined;
  if (member === undefined) return path;
  if (member.name === '') return memberAt({ ...path, type: member.type }, offset - member.offset);
  // The insides of the standard library mean nothing to the user.
  if (/^_[A-Z_]/.test(member.name)) return { ...path, type: undefined };
  const joint = path.pointer && path.subscripts.length === 0 ? '->' : '.';
  return {
    name: path.name === 'this' ? member.name : path.name + joint + member.name,
    type: member.type,
    subscripts: [],
    pointer: false,
  };
}

/** None if some of them are lost. A constant one comes back with the array's lower bound. */
function fortranSubscripts(frame: Frame, operation: ElementPointer, offset: Value, type?: DebugType): Value[] {
  const { indices, source } = operation,
    declared = type?.kind === 'array' ? type.dimensions : undefined,
    isFolded = offset.kind === 'int' && indices.length === 1 && declared?.length === 1 && source.size > 1;
  const dimensions = isFolded ? [{ index: undefined, fromZero: offset }] : fortranDimensions(frame, offset);
  const subscripts = dimensions.map(({ index, fromZero }, dimension): Value | undefined => {
    const lower = declared?.length === dimensions.length ? declared[dimension].lower : undefined;
    if (index !== undefined || fromZero.kind !== 'int' || lower === undefined) return index;
    return { ...fromZero, value: fromZero.value + BigInt(lower) };
  });
  return subscripts.every((subscript) => subscript !== undefined) ? subscripts : [];
}

export class Speller {
  constructor(
    protected readonly machine: Machine,
    protected readonly frame: Frame,
  ) {}

  protected get isFortran(): boolean {
    return this.frame.source.module.language === 'fortran';
  }

  protected calleeOf({ callee }: CallOperation): IrFunction | undefined {
    const { program } = this.machine.environment,
      symbol = callee.kind === 'global' ? program.resolve(callee.module, callee.name) : undefined;
    return symbol?.kind === 'function' ? symbol : undefined;
  }

  /** The source's variable that the value is the address of, or the pointer variable that holds it. */
  protected variable(value: Value): Path | undefined {
    if (value.kind === 'global') {
      const symbol = this.machine.environment.program.resolve(value.module, value.name);
      const variable = symbol.kind === 'variable' ? symbol.variable : undefined;
      if (variable === undefined && symbol.linkage === 'internal' && /^(\d+$|\.|_QQ)/.test(symbol.name))
        return undefined;
      return { name: variable?.name ?? symbol.name, type: variable?.type, subscripts: [], pointer: false };
    }
    if (value.kind !== 'local') return undefined;
    const { addressOf, valueOf } = this.frame.prepared,
      stored = addressOf.get(value.index),
      held = valueOf.get(value.index);
    if (isUsers(stored)) return { name: stored.name, type: stored.type, subscripts: [], pointer: false };
    return isUsers(held) ? pointee({ name: held.name, type: held.type, subscripts: [] }) : undefined;
  }

  protected member(path: Path, offset: number, _selection: ElementPointer): Path {
    return memberAt(path, offset);
  }

  protected loaded(path: Path): Path {
    return pointee(path);
  }

  /** `moves` is pointer arithmetic, and `row` selects a row of an array whose rows have a variable length. */
  protected subscripted(path: Path, added: Value[], _how: 'moves' | 'row' | 'selects'): Path {
    return { ...path, subscripts: path.section ? [] : [...path.subscripts, ...added] };
  }

  protected selected(path: Path, operation: ElementPointer): Path {
    const { frame, isFortran: fortran } = this;
    let type = operation.source;
    for (const [position, index] of operation.indices.entries()) {
      if (position > 0 && type.kind === 'struct' && index.kind === 'int') {
        const field = Number(index.value);
        path = this.member(path, type.offsets[field], operation);
        type = type.fields[field];
        continue;
      }
      if (position > 0 && type.kind === 'array') type = type.element;
      if (position === 0 && operation.indices.length > 1 && index.kind === 'int' && index.value === 0n) continue;
      const dimensions = fortran ? fortranSubscripts(frame, operation, index, path.type) : [];
      const row = fortran ? undefined : rowOf(frame, operation)?.index;
      const how = row !== undefined ? 'row' : position === 0 ? 'moves' : 'selects';
      path = {
        ...this.subscripted(path, fortran ? dimensions : [row ?? index], how),
        type: path.type?.kind === 'array' && row === undefined && type.kind !== 'array' ? path.type.element : path.type,
      };
    }
    return path;
  }

  /** `v[i]` and `mesh.x(i)` are calls that return a reference. */
  accessor(call: CallOperation, depth: number): Path | undefined {
    const { args } = call,
      original = callsRuntime(call, 'threadPrivate') ? operandFor(call, 'original') : undefined;
    if (isDirectiveCall(call)) return original && this.path(original, depth);
    const object = args.length > 0 ? this.path(args[0], depth) : undefined;
    const symbol = this.calleeOf(call);
    if (object === undefined || symbol?.defined !== true) return object;
    const method = symbol.subprogram,
      subscripts = args.slice(1).filter(({ type }) => type.kind === 'int');
    if (
      method === undefined ||
      method.name.startsWith('operator') ||
      !this.machine.environment.isUserCode(method.file)
    ) {
      return { ...object, type: undefined, subscripts: [...object.subscripts, ...subscripts] };
    }
    return {
      name: object.name === 'this' ? method.name : `${object.name}.${method.name}`,
      type: undefined,
      subscripts,
      pointer: false,
    };
  }

  path(value: Value, depth = LONGEST_PATH): Path | undefined {
    return depth === 0 ? undefined : (this.variable(value) ?? this.computed(value, depth));
  }

  /** The path as the value's definition gives it, whichever variable holds the value. */
  protected computed(value: Value, depth: number): Path | undefined {
    const operation = value.kind === 'expression' ? value.operation : definitionOf(this.frame, value);
    switch (operation?.op) {
      case 'getelementptr': {
        const path = this.path(operation.pointer, depth - 1);
        return path && this.selected(path, operation);
      }
      case 'load': {
        const path = this.path(operation.pointer, depth - 1);
        return path && this.loaded(path);
      }
      case 'cast':
        return this.path(operation.value, depth - 1);
      case 'extractvalue':
        if (!this.isFortran) return undefined;
        return operation.indices[0] === 0 ? this.path(operation.aggregate, depth - 1) : undefined;
      case 'insertvalue': {
        // A descriptor or a substring is put together field by field, and starts with the address of its data.
        if (!this.isFortran) return undefined;
        if (operation.indices[0] !== 0) return this.path(operation.aggregate, depth);
        const path = this.path(operation.value, depth - 1);
        return path && { ...path, subscripts: [], section: true };
      }
      case 'select':
        return this.path(operation.whenTrue, depth - 1);
      case 'phi':
        return this.path(operation.incoming[0].value, depth - 4 > 0 ? depth - 4 : 0);
      case 'call':
        return this.accessor(operation, depth - 1);
      case 'alloca':
        return this.copiedInto(value, depth - 1);
      default:
        return undefined;
    }
  }

  /** Flang works on unnamed copies of a descriptor. */
  private copiedInto(slot: Value, depth: number): Path | undefined {
    const source = slot.kind === 'local' ? copiesIn(this.frame.prepared).get(slot.index) : undefined;
    return source && this.path(source, depth);
  }
}

const copies = new WeakMap<PreparedFunction, Map<number, Value>>();

/** What is first copied into each slot. */
function copiesIn(prepared: PreparedFunction): Map<number, Value> {
  let sources = copies.get(prepared);
  if (sources !== undefined) return sources;
  copies.set(prepared, (sources = new Map<number, Value>()));
  for (const one of prepared.blocks.flatMap(({ instructions }) => instructions)) {
    const isCopy = one.op === 'call' && calleeName(one.callee)?.startsWith('llvm.memcpy') === true,
      isStore = one.op === 'store' && isDescriptor(one.value.type),
      operands = isCopy ? one.args : isStore ? [one.pointer, one.value] : [],
      slot = operands.at(0);
    if (slot?.kind === 'local' && !sources.has(slot.index)) sources.set(slot.index, operands[1]);
  }
  return sources;
}

export function inFortran(name: string): string {
  return name.replace(/\.|->/g, '%');
}
