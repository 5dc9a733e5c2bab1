// Finds the globals that keep their initial contents, without points-to sets: it follows the address through the
// functions that name it and the parameters it is passed to, and gives up as soon as it is stored anywhere.
import { prepare } from '../cfg/prepare.js';
import { operandsOf } from '../ir/operands.js';
import type { Call, Instruction, IrFunction, IrGlobal, IrSymbol, Program, Value } from '../ir/syntax.js';
import type { Callees } from './callees.js';
import { forEachAddress } from './globals.js';
import { exactly } from './offsets.js';

export class UnwrittenGlobals {
  private readonly answers = new Map<IrGlobal, boolean>();
  private index: Index | undefined;

  constructor(
    private readonly program: Program,
    private readonly callees: Callees,
  ) {}

  has(global: IrGlobal): boolean {
    if (global.constant || !global.defined) return global.constant;
    let answer = this.answers.get(global);
    if (answer === undefined) this.answers.set(global, (answer = this.decide(global)));
    return answer;
  }

  private decide(global: IrGlobal): boolean {
    const { users, inInitialisers, complete } = (this.index ??= indexProgram(this.program, this.callees));
    if (inInitialisers.has(global) || (global.linkage !== 'internal' && !complete)) return false;
    const visited = new Map<IrFunction, Set<number>>();
    const pending = (users.get(global) ?? []).map((user): [IrFunction, number] => [user, -1]);
    const pass = (callee: IrFunction | undefined, parameter: number): boolean => {
      if (!callee?.defined || parameter >= callee.parameters.length) return false;
      const parameters = visited.get(callee) ?? new Set();
      if (!parameters.has(parameter)) pending.push([callee, parameter]);
      visited.set(callee, parameters.add(parameter));
      return true;
    };
    for (const [user, parameter] of pending) if (!this.onlyReads(user, parameter, global, pass)) return false;
    return true;
  }

  /** `parameter` also holds the address, unless it is -1. */
  private onlyReads(user: IrFunction, parameter: number, global: IrGlobal, pass: Pass): boolean {
    const derived = new Set([parameter]);
    const isAddress = (value: Value): boolean => {
      if (value.kind === 'local') return derived.has(value.index);
      if (value.kind === 'global') return this.program.resolve(value.module, value.name) === global;
      if (value.kind === 'aggregate') return value.elements.some(isAddress);
      return value.kind === 'expression' && operandsOf(value.operation).some(isAddress);
    };
    const instructions = prepare(user).blocks.flatMap((block): Instruction[] => [...block.phis, ...block.instructions]);
    for (let before = 0; before < derived.size;) {
      before = derived.size;
      for (const instruction of instructions) {
        if (instruction.op === 'load' || instruction.op === 'icmp' || !operandsOf(instruction).some(isAddress))
          continue;
        if (instruction.op === 'call') {
          const reads = instruction.args.every(
            (arg, at) => !isAddress(arg) || this.readsArgument(instruction, at, pass),
          );
          if (!reads) return false;
          if (instruction.type.kind !== 'pointer') continue;
        } else if (!['getelementptr', 'cast', 'phi', 'select'].includes(instruction.op)) return false;
        derived.add(instruction.result);
      }
    }
    return true;
  }

  private readsArgument(call: Call, index: number, pass: Pass): boolean {
    const callee = this.callees.ofCall(call);
    if (callee.kind === 'defined') return pass(callee.target, index);
    if (callee.kind === 'runtime') {
      const { forwards } = callee.flow;
      if (!forwards || index < forwards.from) return false;
      return pass(this.callees.namedFunction(call.args[forwards.callee]), index - forwards.from + forwards.parameter);
    }
    if (callee.kind !== 'library') return false;
    const { reads, writes, rest, copies, stores, calls, retains, moves, links } = callee.effect;
    if (stores || calls || retains || moves || links || writes?.some(({ arg }) => arg === index)) return false;
    if (copies) return copies.to !== index;
    return (reads?.some(({ arg }) => arg === index) ?? false) || (rest?.access === 'read' && index >= rest.from);
  }
}

/** Queues a parameter to be checked too; false if that cannot be done. */
type Pass = (callee: IrFunction | undefined, parameter: number) => boolean;

interface Index {
  users: Map<IrSymbol, IrFunction[]>;
  inInitialisers: Set<IrSymbol>;
  /** No code is missing that could name an external variable. */
  complete: boolean;
}

function indexProgram(program: Program, callees: Callees): Index {
  const index: Index = { users: new Map(), inInitialisers: new Set(), complete: program.main !== undefined };
  const note = (constant: Value): void => {
    if (constant.kind === 'global') index.inInitialisers.add(program.resolve(constant.module, constant.name));
    else if (constant.kind === 'expression') operandsOf(constant.operation).forEach(note);
  };
  for (const symbol of definedSymbols(program)) {
    if (symbol.kind === 'variable') {
      if (symbol.type.size >= 8 && !symbol.name.startsWith('.str'))
        forEachAddress(symbol.initializer, exactly(0), note);
      continue;
    }
    for (const name of symbol.references()) {
      const used = program.resolve(symbol.module, name);
      if (used.kind === 'variable') {
        if (!index.users.get(used)?.push(symbol)) index.users.set(used, [symbol]);
      } else if (!used.defined && !isSystemName(name) && callees.ofFunction(used).kind === 'unknown') {
        index.complete = false;
      }
    }
  }
  return index;
}

/** The C++ library and the compiler's runtime know nothing of the program's variables. */
function isSystemName(name: string): boolean {
  return /^(llvm\.|__cxa_|_Fortran|_ZN?K?S[tsoi])/.test(name);
}

/** Each definition that linking kept, once. */
export function definedSymbols(program: Program): Set<IrSymbol> {
  const symbols = new Set<IrSymbol>();
  for (const module of program.modules) {
    for (const [name, symbol] of module.symbols) if (symbol.defined) symbols.add(program.resolve(module, name));
  }
  return symbols;
}
