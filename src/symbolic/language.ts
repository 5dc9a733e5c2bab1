// What a source language adds to the evaluator: the conventions of its compiler, and its runtime library. Each
// evaluation has plug-ins of its own, which keep their own state. They are in `languages/`.
import type { CallFact } from '../facts/fact.js';
import type { IrFunction, Module, Operation, Type, Value } from '../ir/syntax.js';
import type { Overlap } from '../points-to/pointer-facts.js';
import type { Condition } from '../terms/condition.js';
import type { Term } from '../terms/term.js';
import type { Frame, Point, Symbolic } from './frame.js';
import type { CallPoint, Element, ObservedAccess, Subscripted } from './hooks.js';
import type { Place } from './place.js';

export type ElementPointer = Extract<Operation, { op: 'getelementptr' }>;

/** Memory that a library's algorithm stays within, however little is known of its indices. */
export interface Range extends Place {
  size: Term;
  /** When the algorithm is called. */
  guard: Condition;
  /** Whether an access is one of those that the range stands for. */
  covers(at: Point, place: Place): boolean;
}

/** What the way in which an address is computed shows of an array whose lengths are only known at run time. */
export interface RunTimeShape {
  bounds: Subscripted['bounds'];
  element(): Element | undefined;
}

/** What a call through a pointer runs, if the fact holds. */
export interface InSight {
  callees: IrFunction[];
  fact: CallFact;
}

export interface Language {
  accepts(module: Module): boolean;
  /** Whether a pointer parameter may lead into the same block as another. */
  overlapOf(parameter: IrFunction['parameters'][number]): Overlap;
  shapeOf(frame: Frame, operation: ElementPointer, termOf: (value: Value) => Term): RunTimeShape | undefined;
  /** Is told the address of an element of an array whose lengths are in its type. */
  noteElement?(frame: Frame, array: Type, indices: readonly Term[], address: Term): void;
  /** Is told that `address` is that of a field of a structure. */
  noteField(frame: Frame, structure: Extract<Type, { kind: 'struct' }>, field: number, address: Term): void;
  /** Returns the value of a load, given what memory holds. */
  loaded(at: Point, pointer: Value, address: Term, value: Symbolic): Symbolic;
  /** Whether a load is no access of the source's. */
  isHiddenLoad(at: Point, pointer: Value): boolean;
  stored(at: Point, address: Term, value: Symbolic): void;
  copied?(at: Point, to: Term, from: Term): void;
  /** Asked for accesses in code of any language, since arrays are handed from one to another. */
  subscriptsOf?(address: Term, access: ObservedAccess): Pick<Subscripted, 'bounds' | 'element'>;
  /** Gives a call the language's meaning, or has `proceed` give it the usual one. */
  call(at: CallPoint, callee: IrFunction, args: Symbolic[], proceed: () => Symbolic | undefined): Symbolic | undefined;
  /** For a call whose targets the points-to analysis does not know. */
  calleesInSight(at: CallPoint): InSight | undefined;
  /** Whether the exceptions that reach a landing pad are worth following. */
  catches?(frame: Frame, pad: number): boolean;
}
