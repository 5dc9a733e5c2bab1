// What the Fortran plug-in remembers during one evaluation.
import type { Condition } from '../../../terms/condition.js';
import type { Atom, Term, UninterpretedFunction } from '../../../terms/term.js';
import type { Base } from '../../bases.js';
import type { Frame } from '../../frame.js';
import type { Subscripted } from '../../hooks.js';
import type { RunTimeShape } from '../../language.js';
import type { Machine } from '../../machine.js';
import type { DerivedType } from './type-tables.js';

export interface Declared {
  allocatable: boolean;
  rank: number | undefined;
  /** Absent if it may be any. */
  type: DerivedType | 'intrinsic' | undefined;
}

/** A section of an assumed-shape array, which is passed as it is when it turns out to be contiguous. */
export interface DenseSection {
  when: Condition;
  start: Term;
  elementSize: number;
  strides: Term[];
  /** For each dimension, its subscript as a function of the position in the section. */
  subscripts: UninterpretedFunction[];
}

/** What one call pushes, in terms of the counters of the loops between it and the making of the stack. */
export interface Pushed {
  counters: readonly Term[];
  guard: Condition;
  /** Eight bytes each, but for the second half of the header, which is byte by byte. */
  fields: { offset: number; size: number; value: Term }[];
  subscripted: Subscripted | undefined;
}

class FortranState {
  /** The strides that were read from descriptors. */
  readonly strides = new Set<Atom>();
  /** The array elements whose addresses were computed, any of which may be the first of a section. */
  readonly elements = new Map<Term, { frame: Frame; size: number; shape: RunTimeShape }>();
  /** The addresses that were handed to a callee or to a pointer, which may give the memory another shape. */
  readonly reshaped = new Set<Term>();
  /** By the address of the descriptor. */
  readonly declared = new Map<Term, Declared>();
  /** By their base, and there by the condition that they are contiguous. */
  readonly denseSections = new Map<Atom | undefined, Map<Condition, DenseSection>>();
  /** The unnamed slots that are allocatables in their own right, like the copy that `private` makes. */
  readonly allocated = new Set<Base>();
  /** Where the stride of an array is not known, one base stands for the pointers in all components of its elements. */
  readonly mixed = new Set<Base>();
  /** For each stack of descriptors, what each call pushes. */
  readonly stacks = new Map<UninterpretedFunction, Map<object, Pushed | undefined>>();
}

const states = new WeakMap<Machine, FortranState>();

export function stateOf(machine: Machine): FortranState {
  let state = states.get(machine);
  if (state === undefined) states.set(machine, (state = new FortranState()));
  return state;
}
