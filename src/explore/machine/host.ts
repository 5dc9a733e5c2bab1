// What the interpreter needs from outside: the functions that have no body, and all that concerns threads.
import type { NaturalLoop, PreparedFunction } from '../../cfg/prepared.js';
import type { Call, Instruction, IrFunction, IrGlobal } from '../../ir/syntax.js';
import type { Datum } from './values.js';

/** A library function. Its declared integer parameters arrive as numbers, variadic arguments as they are kept. */
export type Native = (...args: never[]) => Datum | boolean | void;

/** A table of library functions by name. */
export type Natives = Record<string, (...args: number[]) => Datum | boolean | void>;

/** A function of its arguments alone. It is applied to each lane of a vector. */
export type PureFunction = (...args: never[]) => Datum;

export type AtomicInstruction = Extract<Instruction, { op: 'load' | 'store' | 'atomicrmw' | 'cmpxchg' | 'fence' }>;

/** Told when control enters a loop, starts an iteration, and leaves. */
export interface LoopProbe {
  /** The locals whose values `enter` is given. */
  watched: number[];
  /** Whether it needs to see accesses even to variables that only this thread can reach. */
  seesAll: boolean;
  enter(context: number, values: number[]): void;
  iterate(): void;
  exit(): void;
}

/** Is told of an access before it happens, and gives its address back. */
export type AccessProbe = (address: number, pointer: number, site: number, context: number) => number;

export interface Host {
  /** `hasBody`: the program defines it, so only a function that must not be run as it is gets replaced. */
  native(name: string, hasBody: boolean): Native | undefined;
  pure(name: string, call: Call): PureFunction | undefined;
  /** Takes the instruction's operands. */
  atomic(instruction: AtomicInstruction, resultUsed: boolean): Native;
  probes(owner: PreparedFunction): Map<NaturalLoop, LoopProbe[]>;
  /** The stores of a function that the source does not ask for, and that are therefore not checked. */
  uncheckedStores(owner: PreparedFunction): Instruction[];
  /** What to call each time that block runs, if anything. */
  blockProbe(source: IrFunction, block: number): (() => void) | undefined;
  accessProbe(source: IrFunction, instruction: Extract<Instruction, { op: 'load' | 'store' }>): AccessProbe | undefined;
  /** Whether the library function of that name only uses its pointers itself, and reads no pointer through them. */
  keepsNothing(name: string): boolean;
  /** The pointer to a variable that a library defines, if it is known. */
  external(name: string): number | undefined;
  threadLocal(variable: IrGlobal): number;
  /** The running thread has used its share of steps, and may be paused. */
  preempt(): void;
  /** The thread has read a volatile variable, so it may be waiting for another. If paused it resumes with `result`. */
  poll(result: Datum): void;
  outOfBounds(fault: Fault): void;
  allocated(base: number): void;
  released(base: number, size: number): void;
  /** The selector for the exception in flight, and its pointer. */
  land(catches: number[]): [number, number];
  rethrow(exception: number): void;
}

export interface Fault {
  pointer: number;
  size: number;
  write: boolean;
  place: number;
  /** Set if the access stays in its object but leaves its row of a nested array. */
  row?: { index: number; length: number };
}
