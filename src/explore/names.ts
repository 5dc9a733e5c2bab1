// What to call a place in the program and a byte of its memory.
import { isOutlined } from '../cfg/call-graph.js';
import type { PreparedFunction } from '../cfg/prepared.js';
import type { DebugLocation, DebugType, DebugVariable } from '../ir/debug-info.js';
import { operandsOf } from '../ir/operands.js';
import type { Value } from '../ir/syntax.js';
import type { FindingLocation, StackFrame } from '../model/results.js';
import { criticalNameOf } from '../openmp/abi.js';
import { Kind } from './machine/heap.js';
import { getPointer } from './machine/integers.js';
import type { Machine } from './machine/machine.js';
import { baseOf, pointerTo } from './machine/memory.js';

export interface MemoryName {
  /** "a" */
  variable: string;
  /** "a[2].x" */
  element: string;
}

const DEEPEST_PATH = 12;

export class Names {
  private readonly machine: Machine;
  private readonly isUserFile: (file: string) => boolean;
  private readonly stackTops: () => number[];

  constructor(machine: Machine, isUserFile: (file: string) => boolean, stackTops: () => number[]) {
    this.stackTops = stackTops;
    this.machine = machine;
    this.isUserFile = isUserFile;
  }

  /** The innermost frame in the user's code, with the calls that lead there. */
  locate(place: number): FindingLocation {
    const { places } = this.machine;
    const frames: (DebugLocation & { compilerMade: boolean })[] = [];
    let calleeIsOutlined = false;
    for (let at = place; at !== 0; at = places.context(at)) {
      for (let location = places.location(at); location; location = location.inlinedAt) {
        if (location.line > 0 && this.isUserFile(location.file))
          frames.push({ ...location, compilerMade: calleeIsOutlined });
      }
      const callee = places.site(at)?.owner.source;
      calleeIsOutlined = callee !== undefined && isOutlined(callee);
    }
    const module = places.site(place)?.owner.source.module;
    const { file, line, column } = frames[0] ?? { file: module?.sourceFile ?? module?.name ?? '', line: 0, column: 0 };
    const stack = frames
      .slice(1)
      .filter(({ compilerMade }) => !compilerMade)
      .reverse()
      .map((frame): StackFrame => ({
        file: frame.file,
        line: frame.line,
        column: frame.column,
        function: sourceName(frame.subprogram?.name ?? ''),
      }));
    return { file, line, column, stack };
  }

  /** `place` is an access to it, which names memory that has no name of its own. */
  memory(base: number, offset: number, place: number): MemoryName {
    const { heap } = this.machine;
    const variable = this.variableAt(base);
    if (variable?.name) {
      const isFortran = this.machine.places.site(place)?.owner.source.module.language === 'fortran';
      return { variable: variable.name, element: variable.name + pathIn(variable.type, offset, isFortran, 0) };
    }
    const name = this.reachedThrough(place) ?? this.holderOf(base) ?? this.symbolAt(base) ?? 'memory';
    const { line } = heap.kindOf(base) === Kind.heap ? this.locate(heap.originOf(base)) : { line: 0 };
    return {
      variable: name,
      element: line > 0 ? `${this.positionIn(offset, place)} of the block allocated at line ${line}` : name,
    };
  }

  lock(pointer: number): string {
    const base = baseOf(pointer);
    const critical = criticalNameOf(this.symbolAt(base) ?? '');
    if (critical !== undefined)
      return critical === '' ? 'the unnamed critical section' : `critical section '${critical}'`;
    const { variable, element } = this.memory(base, this.machine.memory.addressOf(pointer) - base, this.machine.place);
    // The inside of a lock's own type is of no interest.
    const name = element.includes(' of the block ') ? variable : element.replace(/\.?(\b_\w*|$).*/, '') || variable;
    return `lock '${name}'`;
  }

  private positionIn(offset: number, place: number): string {
    const instruction = this.machine.places.site(place)?.instruction;
    const size =
      instruction?.op === 'load'
        ? instruction.type.size
        : instruction?.op === 'store'
          ? instruction.value.type.size
          : 1;
    return size > 1 && offset % size === 0 ? `${size}-byte element ${offset / size}` : `byte ${offset}`;
  }

  private symbolAt(base: number): string | undefined {
    const { heap, globals } = this.machine;
    const kind = heap.kindOf(base);
    return kind === Kind.global || kind === Kind.threadLocal ? globals.symbols[heap.originOf(base)]?.name : undefined;
  }

  private variableAt(base: number): DebugVariable | undefined {
    const { heap, globals, places } = this.machine;
    const symbol = this.symbolAt(base) === undefined ? undefined : globals.symbols[heap.originOf(base)];
    if (symbol?.kind === 'variable') return symbol.variable;
    const site = heap.kindOf(base) === Kind.stack ? places.site(heap.originOf(base)) : undefined;
    return site?.owner.addressOf.get(site.instruction.result);
  }

  /** A variable that starts with the object's address, as a pointer, a vector and an array descriptor do. */
  private holderOf(base: number): string | undefined {
    const { heap, memory, globals } = this.machine;
    const candidates = globals.symbols.map((symbol) => baseOf(globals.pointer(symbol)));
    for (const top of this.stackTops()) {
      for (let object = top; object !== 0; object = heap.linkOf(object)) candidates.push(object);
    }
    const holders = candidates.filter(
      (holder) => heap.sizeOf(holder) >= 8 && getPointer(memory.view, holder) === pointerTo(base),
    );
    return holders.map((holder) => this.variableAt(holder)?.name).find(Boolean);
  }

  private reachedThrough(place: number): string | undefined {
    const { places } = this.machine;
    for (let at = place; at !== 0; at = places.context(at)) {
      const site = places.site(at);
      if (!site || !this.isUserFile(places.location(at)?.file ?? '')) continue;
      const pointer = operandsOf(site.instruction).slice(site.instruction.op === 'call' ? 1 : 0)[0];
      return this.rootOf(site.owner, pointer, 0) ?? undefined;
    }
    return undefined;
  }

  /** Follows a pointer back through offsets, loads and accessors such as `operator[]` to a variable. */
  private rootOf(owner: PreparedFunction, value: Value | undefined, depth: number): string | undefined {
    if (value?.kind === 'expression') return this.rootOf(owner, operandsOf(value.operation)[0], depth + 1);
    if (value?.kind === 'global') {
      const symbol = this.machine.globals.resolve(value);
      return symbol.kind === 'variable' ? symbol.variable?.name : undefined;
    }
    if (value?.kind !== 'local' || depth > 2 * DEEPEST_PATH) return undefined;
    const variable = owner.addressOf.get(value.index) ?? owner.valueOf.get(value.index);
    const definition = owner.definitions[value.index];
    if (variable?.name && !/^(\.|__)/.test(variable.name)) return variable.name;
    return definition && this.rootOf(owner, operandsOf(definition)[definition.op === 'call' ? 1 : 0], depth + 1);
  }
}

const sourceName = (name: string): string => name.replace(/\.+omp_(outlined|par).*/, '');

function pathIn(type: DebugType | undefined, offset: number, isFortran: boolean, depth: number): string {
  if (depth > DEEPEST_PATH || offset < 0) return '';
  if (type?.kind === 'record') {
    const member = type.members.findLast(
      (candidate) => candidate.offset <= offset && offset < candidate.offset + candidate.size,
    );
    if (!member) return '';
    const step = member.name && `${isFortran ? '%' : '.'}${member.name}`;
    return step + pathIn(member.type, offset - member.offset, isFortran, depth + 1);
  }
  if (type?.kind !== 'array' || !type.element?.size) return '';
  const { size } = type.element;
  // From the fastest-varying dimension on. The length of the slowest is not needed.
  const dimensions = isFortran ? type.dimensions : type.dimensions.toReversed();
  if (dimensions.some(({ lower, count }, index) => lower === undefined || (!count && index < dimensions.length - 1)))
    return '';
  let rest = Math.floor(offset / size);
  const indices = dimensions.map(({ lower = 0, count }, index) => {
    const length = index < dimensions.length - 1 && count ? count : Infinity;
    const subscript = lower + (rest % length);
    rest = Math.floor(rest / length);
    return subscript;
  });
  const subscripts = isFortran
    ? `(${indices.join(',')})`
    : indices
        .reverse()
        .map((index) => `[${index}]`)
        .join('');
  return subscripts + pathIn(type.element, offset % size, isFortran, depth + 1);
}
