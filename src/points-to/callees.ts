// Sorts the functions that a call can reach by where their meaning comes from.
import type { IrFunction } from '../ir/syntax.js';
import type { LibraryEffect } from '../library/effect.js';
import { type CallConstraint, type Constraints, NONE, type Operand } from './constraints.js';
import type { PointerFlowExtension, RuntimeFlow } from './extension.js';
import type { Symbols } from './symbols.js';

export type Callee =
  | { kind: 'defined'; target: IrFunction }
  | { kind: 'library'; name: string; effect: LibraryEffect }
  | { kind: 'runtime'; flow: RuntimeFlow }
  /** A `system` function is in the C++ library or the compiler's runtime, and names none of the program's symbols. */
  | { kind: 'unknown'; system: boolean }
  /** A `callback` is a function that one of a library's callers gave it. */
  | { kind: 'callback' | 'indirect' | 'assembly' | 'startsVarargs' };

/** The generic calls of libatomic move values between the objects that their arguments point to. */
const atomicCall: RuntimeFlow = {
  describe(call) {
    const args = Array.from({ length: call.argumentCount }, (_, index) => call.argument(index));
    for (const to of args) {
      call.returns(call.load(to));
      for (const from of args) if (from !== to) call.copy(to, from);
    }
  },
};

const indirect: Callee = { kind: 'indirect' };

export class Callees {
  private readonly known = new Map<IrFunction, Callee>();

  constructor(
    private readonly symbols: Symbols,
    private readonly effects: (name: string) => LibraryEffect | undefined,
    private readonly extension: PointerFlowExtension,
  ) {}

  ofCall(caller: IrFunction, constraints: Constraints, { callee }: CallConstraint): Callee {
    if (callee === NONE) return { kind: 'assembly' };
    const target = this.namedFunction(caller, constraints, callee);
    return target ? this.ofFunction(target) : indirect;
  }

  ofFunction(target: IrFunction): Callee {
    let callee = this.known.get(target);
    if (!callee) this.known.set(target, (callee = this.classify(target)));
    return callee;
  }

  namedFunction({ module }: IrFunction, { expressions }: Constraints, operand: Operand): IrFunction | undefined {
    const expression = operand === NONE ? undefined : expressions[operand];
    const symbol = expression?.op === 'symbol' ? this.symbols.program.resolve(module, expression.name) : undefined;
    return symbol?.kind === 'function' ? symbol : undefined;
  }

  private classify(target: IrFunction): Callee {
    const { name, defined, linkage } = target;
    if (name.startsWith('llvm.va_start')) return { kind: 'startsVarargs' };
    const effect = defined && linkage === 'internal' ? undefined : this.effects(name);
    if (defined && !effect?.replacesBody) return { kind: 'defined', target };
    const flow = this.extension(name);
    if (flow) return { kind: 'runtime', flow };
    if (effect) return { kind: 'library', name, effect };
    if (name.startsWith('__atomic_')) return { kind: 'runtime', flow: atomicCall };
    if (name.startsWith('__cxa_guard_')) return { kind: 'runtime', flow: {} };
    if (this.symbols.signatureOf(target).harmless) return { kind: 'library', name, effect: {} };
    return { kind: 'unknown', system: /^(llvm\.|__cxa_|_Fortran|_ZN?K?S[tsoi])/.test(name) };
  }
}
