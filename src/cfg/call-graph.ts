// Who may call whom, from the names that functions and initializers mention.
import { operandsOf } from '../ir/operands.js';
import type { IrFunction, IrSymbol, Program, Value } from '../ir/syntax.js';
import { prepare } from './prepare.js';

/** A function that the compiler made out of a construct's body. No identifier of a source language looks like these. */
export function isOutlined({ name, linkage }: IrFunction): boolean {
  return linkage !== 'external' && /\.omp[_.]|^\.red_|^__omp_offloading_|^__captured_stmt/.test(name);
}

function namesIn(value: Value, names: Set<string>): Set<string> {
  if (value.kind === 'global') names.add(value.name);
  else if (value.kind === 'aggregate') for (const element of value.elements) namesIn(element, names);
  else if (value.kind === 'expression') for (const operand of operandsOf(value.operation)) namesIn(operand, names);
  return names;
}

export class CallGraph {
  readonly functions: IrFunction[] = [];
  private readonly referrers = new Map<IrSymbol, IrFunction[]>();
  private readonly mentioned = new Set<string>();
  private inTables: Set<IrSymbol> | undefined;
  private readonly taken = new Map<IrFunction, boolean>();

  constructor(private readonly program: Program) {
    for (const module of program.modules) {
      for (const symbol of new Set(module.symbols.values())) {
        if (symbol.kind !== 'function' || !symbol.defined || program.resolve(module, symbol.name) !== symbol) continue;
        this.functions.push(symbol);
        for (const name of symbol.references()) {
          const target = program.resolve(module, name);
          this.mentioned.add(name);
          if (target.kind === 'function' && this.referrers.get(target)?.push(symbol) === undefined)
            this.referrers.set(target, [symbol]);
        }
      }
    }
  }

  mentions(name: string): boolean {
    return this.mentioned.has(name);
  }

  callersOf(callee: IrFunction): IrFunction[] {
    return this.referrers.get(callee) ?? [];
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

  /** Whether something other than its callers by name may call it. */
  isAddressTaken(callee: IrFunction): boolean {
    if (isOutlined(callee)) return false;
    let taken = this.taken.get(callee);
    if (taken === undefined) {
      taken =
        this.functionsInTables().has(callee) || this.callersOf(callee).some((caller) => this.handsOn(caller, callee));
      this.taken.set(callee, taken);
    }
    return taken;
  }

  /** Whether some call by name passes two addresses in one array, which no assumption about its parameters survives. */
  isGivenOneArrayTwice(callee: IrFunction): boolean {
    return this.callersOf(callee).some((caller) => {
      const { blocks, definitions } = prepare(caller);
      const originOf = (value: Value): string | number | undefined => {
        const made =
          value.kind === 'local' ? definitions[value.index] : value.kind === 'expression' ? value.operation : undefined;
        if (made?.op === 'getelementptr') return originOf(made.pointer);
        if (made?.op === 'alloca' && made.count === undefined && made.allocated.kind !== 'array') return undefined;
        return value.type.kind !== 'pointer'
          ? undefined
          : value.kind === 'local'
            ? value.index
            : value.kind === 'global'
              ? value.name
              : undefined;
      };
      return blocks
        .flatMap(({ instructions }) => instructions)
        .some((call) => {
          if (call.op !== 'call' || call.callee.kind !== 'global' || call.callee.name !== callee.name) return false;
          const origins = call.args.flatMap((argument) => originOf(argument) ?? []);
          return new Set(origins).size < origins.length;
        });
    });
  }

  private handsOn(caller: IrFunction, callee: IrFunction): boolean {
    const names = new Set<string>();
    for (const { phis, instructions } of prepare(caller).blocks) {
      for (const instruction of [...phis, ...instructions]) {
        for (const operand of instruction.op === 'call' ? instruction.args : operandsOf(instruction))
          namesIn(operand, names);
      }
    }
    return [...names].some((name) => this.program.resolve(caller.module, name) === callee);
  }

  private functionsInTables(): Set<IrSymbol> {
    this.inTables ??= new Set(
      this.program.modules.flatMap((module) =>
        [...module.symbols.values()].flatMap((symbol) =>
          symbol.kind === 'variable' && symbol.defined && holdsPointers(symbol.type) && symbol.initializer !== undefined
            ? [...namesIn(symbol.initializer, new Set())].map((name) => this.program.resolve(module, name))
            : [],
        ),
      ),
    );
    return this.inTables;
  }
}

function holdsPointers(type: Value['type']): boolean {
  if (type.kind === 'struct') return type.fields.some(holdsPointers);
  return type.kind === 'array' ? holdsPointers(type.element) : type.kind === 'pointer';
}
