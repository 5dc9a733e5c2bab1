// Who may call whom, from the names that functions and initializers mention. No body is parsed.
import type { IrFunction, IrSymbol, Module, Program } from '../ir/syntax.js';

/** A function that the compiler made out of a construct's body. No identifier of a source language looks like these. */
export function isOutlined({ name, linkage }: Pick<IrFunction, 'name' | 'linkage'>): boolean {
  return linkage !== 'external' && /\.omp[_.]|^\.red_|^__omp_offloading_|^__captured_stmt/.test(name);
}

export function functionsOf(module: Module): IrFunction[] {
  return [...new Set(module.symbols.values())]
    .filter((symbol) => symbol.kind === 'function')
    .filter(({ defined }) => defined);
}

/** The questions from which all others about calls are answered. */
export interface Calls {
  /** The functions that name it, unless it is a constant. */
  usersOf(symbol: IrSymbol): readonly IrFunction[];
  /** Whether something other than its callers by name may call it. */
  isAddressTaken(callee: IrFunction): boolean;
  /** Whether any function names a function of this name. */
  mentions(name: string): boolean;
}

type Linked = Pick<Program, 'modules' | 'resolve'>;

/** Without the copies of inline functions that the linker drops, and what was outlined from those. */
function linkedFunctions(module: Module, { resolve }: Linked): IrFunction[] {
  const all = functionsOf(module),
    dropped = new Set(all.filter((symbol) => resolve(module, symbol.name) !== symbol));
  for (const copy of all.some(isOutlined) ? dropped : []) {
    for (const name of copy.references()) {
      const symbol = module.symbols.get(name);
      if (symbol?.kind === 'function' && isOutlined(symbol)) dropped.add(symbol);
    }
  }
  return all.filter((symbol) => !dropped.has(symbol));
}

export function callsIn(program: Linked): Calls {
  const users = new Map<IrSymbol, IrFunction[]>(),
    mentioned = new Set<string>(),
    taken = new Set<IrSymbol>();
  for (const module of program.modules) {
    for (const name of module.functionsInData()) taken.add(program.resolve(module, name));
    for (const caller of linkedFunctions(module, program)) {
      for (const name of caller.addressesTaken()) taken.add(program.resolve(module, name));
      for (const name of caller.references()) {
        const symbol = program.resolve(module, name);
        if (symbol.kind === 'function') mentioned.add(name);
        else if (symbol.constant) continue;
        if (users.get(symbol)?.push(caller) === undefined) users.set(symbol, [caller]);
      }
    }
  }
  return {
    usersOf: (symbol) => users.get(symbol) ?? [],
    isAddressTaken: (callee) => taken.has(callee) && !isOutlined(callee),
    mentions: (name) => mentioned.has(name),
  };
}

export class CallGraph implements Calls {
  readonly usersOf: Calls['usersOf'];
  readonly isAddressTaken: Calls['isAddressTaken'];
  readonly mentions: Calls['mentions'];

  constructor(calls: Calls) {
    ({ usersOf: this.usersOf, isAddressTaken: this.isAddressTaken, mentions: this.mentions } = calls);
  }

  callersOf(callee: IrFunction): readonly IrFunction[] {
    return this.usersOf(callee);
  }

  /** The function of the source that an outlined function was cut from. */
  hostOf(start: IrFunction): IrFunction {
    const seen = new Set([start]);
    let host = start;
    while (isOutlined(host)) {
      const parent = this.callersOf(host).find((caller) => !seen.has(caller));
      if (parent === undefined) break;
      seen.add((host = parent));
    }
    return host;
  }

  /** The functions themselves, and all that lead to them. */
  ancestorsOf(functions: Iterable<IrFunction>): Set<IrFunction> {
    const ancestors = new Set(functions);
    for (const callee of ancestors) for (const caller of this.callersOf(callee)) ancestors.add(caller);
    return ancestors;
  }
}
