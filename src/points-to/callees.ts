// Sorts the functions that a call can reach by where their meaning comes from.
import type { Call, IrFunction, Program, Value } from '../ir/syntax.js';
import type { LibraryEffect } from '../library/effect.js';
import type { PointerFlowExtension, RuntimeFlow } from './extension.js';

export type Callee =
  | { kind: 'defined'; target: IrFunction }
  | { kind: 'library'; name: string; effect: LibraryEffect }
  | { kind: 'runtime'; flow: RuntimeFlow }
  /** A `callback` is a function that one of a library's callers gave it. */
  | { kind: 'unknown' | 'callback' | 'indirect' | 'assembly' | 'startsVarargs' };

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

export class Callees {
  private readonly known = new Map<IrFunction, Callee>();

  constructor(
    private readonly program: Program,
    private readonly effects: (name: string) => LibraryEffect | undefined,
    private readonly extension: PointerFlowExtension,
  ) {}

  ofCall({ callee }: Call): Callee {
    const target = this.namedFunction(callee);
    if (target) return this.ofFunction(target);
    return { kind: callee.kind === 'assembly' ? 'assembly' : 'indirect' };
  }

  ofFunction(target: IrFunction): Callee {
    let callee = this.known.get(target);
    if (!callee) this.known.set(target, (callee = this.classify(target)));
    return callee;
  }

  namedFunction(value: Value | undefined): IrFunction | undefined {
    if (value?.kind === 'expression' && value.operation.op === 'cast') return this.namedFunction(value.operation.value);
    if (value?.kind !== 'global') return undefined;
    const symbol = this.program.resolve(value.module, value.name);
    return symbol.kind === 'function' ? symbol : undefined;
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
    const onlyReads = ['readnone', 'readonly', 'memory(none)', 'memory(read)', 'memory(argmem: read)'];
    const harmless = target.result.kind !== 'pointer' && onlyReads.some((word) => target.attributes.has(word));
    return harmless || name.startsWith('__cxa_guard_') ? { kind: 'runtime', flow: {} } : { kind: 'unknown' };
  }
}
