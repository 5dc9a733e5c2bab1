// How a runtime library that the analysis knows nothing about tells it what its calls do with pointers.
import type { Targets } from './pointer-facts.js';

/** One call to the runtime. Nothing happens to a pointer unless it is said here. */
export interface RuntimeCall {
  readonly argumentCount: number;
  argument(index: number): Targets;
  /** A new block. */
  allocate(): Targets;
  /** `pointer + offset + n * stride`. */
  shift(pointer: Targets, offset: number, stride?: number): Targets;
  load(from: Targets): Targets;
  store(to: Targets, value: Targets): void;
  /** Copies any number of bytes. */
  copy(to: Targets, from: Targets): void;
  /** The runtime calls `callee`, now or later. Arguments that hold no pointer are `undefined`. */
  invoke(callee: Targets, args: (Targets | undefined)[]): void;
  returns(value: Targets): void;
}

export interface RuntimeFlow {
  /** Missing for a function that does nothing with pointers. */
  describe?(call: RuntimeCall): void;
  /** Its result is the start of a block that nothing else points to. */
  fresh?: boolean;
  /** All that it does with the arguments from `from` on is to pass them to `callee`, from that one's `parameter` on. */
  forwards?: { callee: number; from: number; parameter: number };
}

/** `undefined` for a function that is not the runtime's. */
export type PointerFlowExtension = (name: string) => RuntimeFlow | undefined;
