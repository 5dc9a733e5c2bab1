// What the source calls the memory that an instruction touches, read back from the way its address is computed.
import { calleeName } from '../cfg/callee.js';
import type { NaturalLoop } from '../cfg/prepared.js';
import type { DebugType } from '../ir/debug-info.js';
import type { Instruction, Operation, Value } from '../ir/syntax.js';
import type { Spelling } from '../model/steps.js';
import { callsRuntime, isDirectiveCall, operandFor } from '../openmp/abi.js';
import type { Base, BaseTable } from '../symbolic/bases.js';
import type { Frame, Point } from '../symbolic/frame.js';
import { rowOf } from '../symbolic/languages/cxx/arrays.js';
import { isDescriptor } from '../symbolic/languages/fortran/layout.js';
import { fortranDimensions } from '../symbolic/languages/fortran/subscripts.js';
import type { Machine } from '../symbolic/machine.js';
import { definitionOf } from '../symbolic/subscripts.js';
import { termOf } from '../symbolic/values.js';
import { factorsOf } from '../terms/arithmetic.js';
import { variablesIn } from '../terms/substitute.js';
import type { Term } from '../terms/term.js';
import { isUsers } from './code.js';
import { userPoint, type IsUserCode } from './sites.js';

/** An expression that designates memory, with the type of that memory. `pointer` says that `->` must follow. */
interface Path {
  name: string;
  type: DebugType | undefined;
  subscripts: Value[];
  pointer: boolean;
  /** It is a part of a Fortran array, whose own subscripts would not be the user's. */
  section?: boolean;
}

type ElementPointer = Extract<Operation, { op: 'getelementptr' }>;

const LONGEST_PATH = 24;

function pointee(path: Omit<Path, 'pointer'>): Path {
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

class Speller {
  constructor(
    private readonly machine: Machine,
    private readonly frame: Frame,
  ) {}

  private element(path: Path, operation: ElementPointer): Path {
    const { frame } = this,
      fortran = frame.source.module.language === 'fortran';
    let type = operation.source;
    for (const [position, index] of operation.indices.entries()) {
      if (position > 0 && type.kind === 'struct' && index.kind === 'int') {
        const field = Number(index.value);
        path = memberAt(path, type.offsets[field]);
        type = type.fields[field];
        continue;
      }
      if (position > 0 && type.kind === 'array') type = type.element;
      if (position === 0 && operation.indices.length > 1 && index.kind === 'int' && index.value === 0n) continue;
      const dimensions = fortran ? fortranSubscripts(frame, operation, index, path.type) : [];
      const row = fortran ? undefined : rowOf(frame, operation)?.index;
      const subscripts = path.section ? [] : [...path.subscripts, ...(fortran ? dimensions : [row ?? index])];
      path = {
        ...path,
        subscripts,
        type: path.type?.kind === 'array' && row === undefined && type.kind !== 'array' ? path.type.element : path.type,
      };
    }
    return path;
  }

  /** `v[i]` and `mesh.x(i)` are calls that return a reference. */
  accessor(call: Extract<Operation, { op: 'call' }>, depth: number): Path | undefined {
    const { callee, args } = call,
      original = callsRuntime(call, 'threadPrivate') ? operandFor(call, 'original') : undefined;
    if (isDirectiveCall(call)) return original && this.path(original, depth);
    const object = args.length > 0 ? this.path(args[0], depth) : undefined;
    const symbol =
      callee.kind === 'global' ? this.machine.environment.program.resolve(callee.module, callee.name) : undefined;
    if (object === undefined || symbol?.kind !== 'function' || !symbol.defined) return object;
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
    const { frame } = this,
      { addressOf, valueOf } = frame.prepared;
    if (depth === 0) return undefined;
    if (value.kind === 'global') {
      const symbol = this.machine.environment.program.resolve(value.module, value.name);
      const variable = symbol.kind === 'variable' ? symbol.variable : undefined;
      if (variable === undefined && symbol.linkage === 'internal' && /^(\d+$|\.|_QQ)/.test(symbol.name))
        return undefined;
      return { name: variable?.name ?? symbol.name, type: variable?.type, subscripts: [], pointer: false };
    }
    if (value.kind === 'local') {
      const stored = addressOf.get(value.index),
        held = valueOf.get(value.index);
      if (isUsers(stored)) return { name: stored.name, type: stored.type, subscripts: [], pointer: false };
      if (isUsers(held)) return pointee({ name: held.name, type: held.type, subscripts: [] });
    }
    const operation = value.kind === 'expression' ? value.operation : definitionOf(frame, value);
    switch (operation?.op) {
      case 'getelementptr': {
        const path = this.path(operation.pointer, depth - 1);
        return path && this.element(path, operation);
      }
      case 'load': {
        const path = this.path(operation.pointer, depth - 1);
        return path && pointee(path);
      }
      case 'cast':
        return this.path(operation.value, depth - 1);
      case 'extractvalue':
        if (frame.source.module.language !== 'fortran') return undefined;
        return operation.indices[0] === 0 ? this.path(operation.aggregate, depth - 1) : undefined;
      case 'insertvalue': {
        // A descriptor or a substring is put together field by field, and starts with the address of its data.
        if (frame.source.module.language !== 'fortran') return undefined;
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
    const same = (value: Value): boolean =>
      value.kind === 'local' && slot.kind === 'local' && value.index === slot.index;
    for (const instruction of this.frame.prepared.blocks.flatMap((block) => block.instructions)) {
      if (
        instruction.op === 'call' &&
        calleeName(instruction.callee)?.startsWith('llvm.memcpy') === true &&
        same(instruction.args[0])
      ) {
        return this.path(instruction.args[1], depth);
      }
      if (instruction.op === 'store' && isDescriptor(instruction.value.type) && same(instruction.pointer))
        return this.path(instruction.value, depth);
    }
    return undefined;
  }
}

/** The variable that is the block, or through which the block is reached. */
function variableOf(table: BaseTable, start: Base): string | undefined {
  const reached = new Set([start]);
  for (const base of reached) {
    if (isUsers(base.variable)) return base.variable.name;
    if (base !== start && base.parameter !== undefined && base.cell === undefined) return base.family.name?.();
    if (base.cell !== undefined) reached.add(base.cell.holder);
    else for (const holder of table.all()) if (holder.holds.has(base)) reached.add(holder);
    // A descriptor is filled in a temporary, and then copied to its variable.
    if (base.kind === 'stack' && base.made?.frame.source.module.language === 'fortran')
      for (const holder of table.all())
        if ([...holder.holds].some(({ cell }) => cell?.holder === base)) reached.add(holder);
    base.candidates?.forEach((candidate) => reached.add(candidate));
  }
  return start.symbol?.name ?? start.family.name?.();
}

function pathAt(
  machine: Machine,
  at: Point,
  through: Value | undefined,
  isUserCode: IsUserCode,
): [Frame, Path | undefined] {
  const { frame, instruction } = userPoint(at, isUserCode),
    speller = new Speller(machine, frame);
  const own = frame === at.frame ? through && speller.path(through) : undefined,
    call = frame.caller?.instruction;
  // A unit has no debug info for the members of a class that another unit constructs.
  if (own?.name === 'this' && frame.caller !== undefined && call?.op === 'call') {
    return [frame.caller.frame, new Speller(machine, frame.caller.frame).accessor(call, LONGEST_PATH)];
  }
  if (frame === at.frame) return [frame, own];
  const object = instruction.op === 'call' ? instruction.args.find(({ type }) => type.kind === 'pointer') : undefined;
  return [frame, object && speller.path(object)];
}

function inFortran(name: string): string {
  return name.replace(/\.|->/g, '%');
}

/** A path from a parameter, such as `grid->cells`, as the caller would spell it: `fine->cells`. */
function inCaller(machine: Machine, { caller, source, prepared }: Frame, name: string): string | undefined {
  const [, root, rest] = /^(\w+)(.*)$/.exec(name) ?? [],
    holders = source.module.language === 'fortran' ? prepared.addressOf : prepared.valueOf,
    locals = [...holders].filter(([, variable]) => variable.name === root).map(([local]) => local);
  // A parameter that is assigned to has more than one local, and need not be what was passed.
  if (caller?.instruction.op !== 'call' || locals.length !== 1 || locals[0] >= source.parameters.length)
    return undefined;
  if (calleeName(caller.instruction.callee) !== source.name) return undefined;
  const passed = new Speller(machine, caller.frame).path(caller.instruction.args[locals[0]]);
  return passed && passed.name + rest;
}

export function nameOf(machine: Machine, at: Point, through: Value, callsOut = 0): string | undefined {
  const [innermost, path] = pathAt(machine, at, through, machine.environment.isUserCode);
  let name = path?.name;
  for (let frame: Frame | undefined = innermost, level = 0; level < callsOut; frame = frame?.caller?.frame, level++)
    name = name === undefined || frame === undefined ? undefined : inCaller(machine, frame, name);
  return name !== undefined && at.frame.source.module.language === 'fortran' ? inFortran(name) : name;
}

export function spell(machine: Machine, at: Point, through: Value | string | undefined, base: Base): Spelling {
  const fortran = at.frame.source.module.language === 'fortran';
  if (typeof through === 'string') return { name: through, through, subscripts: [], fortran };
  const [frame, path] = pathAt(machine, at, through, machine.environment.isUserCode);
  const own = base.kind !== 'pointer' && isUsers(base.variable) ? base.variable.name : undefined;
  const written =
    (path && fortran ? inFortran(path.name) : path?.name) ?? variableOf(machine.bases, base) ?? 'unnamed memory';
  const member = /[.%]|->/.exec(written);
  const name =
    own === undefined ||
    written.split(/[.%]|->/)[0] === own ||
    (base.variable?.type?.kind === 'record' && member === null && frame.prepared.valueOf.get(0)?.name === 'this')
      ? written
      : own +
        (member === null || base.variable?.type?.kind !== 'record'
          ? ''
          : written.slice(member.index).replace(/^->/, '.'));
  const subscripts = (path?.subscripts ?? []).map((index) => termOf(machine, frame, index));
  return { name, through: written, subscripts, fortran };
}

function isCollapsed(index: Term): boolean {
  return index.atoms.flatMap(factorsOf).some(({ kind }) => kind === 'quotient' || kind === 'remainder');
}

/** The user's loop variables: the first named values in the loop that follow from its counter. */
export function indicesOf(
  machine: Machine,
  frame: Frame,
  loop: NaturalLoop,
  counter: Term,
  isWorksharing = false,
): { name: string; value: Term }[] {
  const { valueOf, addressOf } = frame.prepared,
    indices = new Map<string, Term>();
  // Flang sets all the indices of a collapsed nest at the directive.
  const isAtDirective = ({ debug }: Instruction): boolean =>
    frame.source.module.language === 'fortran' && debug === loop.header.instructions.at(-1)?.debug;
  for (const block of loop.sequence) {
    if ('header' in block) break;
    for (const instruction of [...block.phis, ...block.instructions]) {
      const stores = instruction.op === 'store' && instruction.pointer.kind === 'local';
      const variable =
        stores && instruction.pointer.kind === 'local'
          ? addressOf.get(instruction.pointer.index)
          : valueOf.get(instruction.result);
      const local = !stores ? instruction.result : instruction.value.kind === 'local' ? instruction.value.index : -1;
      const value =
        frame.valuesInside(loop).get(local) ??
        (stores ? termOf(machine, frame, instruction.value) : frame.values[instruction.result]);
      if (!isUsers(variable) || value === undefined || Array.isArray(value) || value.base !== undefined) continue;
      // The compiler works out the index of a worksharing loop from its own counter, and carries it nowhere.
      if (
        isWorksharing &&
        (instruction.op === 'phi' || !variablesIn([value]).some((atom) => atom === counter.atoms[0]))
      )
        continue;
      const follows =
        (value.varies & counter.varies) !== 0 &&
        (indices.size === 0 ||
          ((variable.artificial || isAtDirective(instruction)) && [value, ...indices.values()].every(isCollapsed)));
      if (follows && !indices.has(variable.name)) indices.set(variable.name, value);
    }
  }
  return [...indices].map(([name, value]) => ({ name, value }));
}
