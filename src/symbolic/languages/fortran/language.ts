// The plug-in for Fortran as flang compiles it: descriptors, subscripts and the runtime library.
import { operandsOf } from '../../../ir/operands.js';
import { PerFunction } from '../../../ir/per-function.js';
import type { IrFunction, Module, Type, Value } from '../../../ir/syntax.js';
import type { Overlap } from '../../../points-to/pointer-facts.js';
import { add, soleAtom, type Atom, type Term } from '../../../terms/term.js';
import { leavesOf, type Frame, type Point, type Symbolic } from '../../frame.js';
import type { CallPoint, ObservedAccess, Subscripted } from '../../hooks.js';
import type { ElementPointer, InSight, Language, RunTimeShape } from '../../language.js';
import type { Machine } from '../../machine.js';
import { definitionOf } from '../../subscripts.js';
import { asTerm, termOf } from '../../values.js';
import { noteCopy } from './allocatables.js';
import { bindingsInSight } from './bindings.js';
import { callRuntime } from './calls.js';
import { noteField } from './declarations.js';
import { isDescriptor } from './layout.js';
import { notePassed, withCallersShape } from './passed-elements.js';
import { noteFixedElement, notePointer, sectionShape } from './section-bounds.js';
import { denseElement, sectionElement } from './sections.js';
import { stateOf } from './state.js';
import { fortranDimensions, fortranShape, isStride } from './subscripts.js';

const usedLocals = new PerFunction<Uint8Array>();

/** By local: 1 if an instruction of the function as the compiler wrote it uses that. */
function localsUsedIn(source: IrFunction): Uint8Array {
  let used = usedLocals.get(source);
  if (used !== undefined) return used;
  const { blocks, localCount } = source.body();
  usedLocals.set(source, (used = new Uint8Array(localCount)));
  for (const { instructions } of blocks) {
    for (const instruction of instructions)
      for (const operand of operandsOf(instruction)) if (operand.kind === 'local') used[operand.index] = 1;
  }
  return used;
}

export class Fortran implements Language {
  private readonly strides: Set<Atom>;

  constructor(private readonly machine: Machine) {
    this.strides = stateOf(machine).strides;
  }

  accepts({ language }: Module): boolean {
    return language === 'fortran';
  }

  /** Fortran forbids two dummy arguments to share memory that is written, but programs do it, so it is only assumed. */
  overlapOf(): Overlap {
    return 'assumed';
  }

  shapeOf(frame: Frame, operation: ElementPointer, termOf: (value: Value) => Term): RunTimeShape | undefined {
    const { machine } = this,
      { pointer, source, indices } = operation,
      shape = fortranShape(frame, operation, termOf);
    if (shape === undefined || !machine.hooks.observing()) return shape;
    const start = termOf(pointer),
      { size } = source;
    if (size > 1) stateOf(machine).elements.set(add(start, termOf(indices[0]), size), { frame, size, shape });
    // Only a descriptor has strides in bytes.
    const data = size === 1 ? definitionOf(frame, pointer) : undefined;
    if (data?.op !== 'load') return shape;
    const steps = fortranDimensions(frame, indices[0]).map(({ fromZero, stride }): [Term, Term] => [
      termOf(fromZero),
      termOf(stride),
    ]);
    return sectionShape(machine, frame, termOf(data.pointer), start, steps) ?? shape;
  }

  noteElement(frame: Frame, array: Type, indices: readonly Term[], address: Term): void {
    if (this.machine.hooks.observing()) noteFixedElement(this.machine, frame, array, indices, address);
  }

  noteField(frame: Frame, structure: Type, field: number, address: Term): void {
    noteField(this.machine, frame.source.module, structure, field, address);
  }

  loaded({ frame }: Point, pointer: Value, _address: Term, value: Symbolic): Symbolic {
    const atom = soleAtom(asTerm(value));
    if (atom !== undefined && isStride(frame, pointer)) this.strides.add(atom);
    return value;
  }

  /** Flang loads the original of a reduction variable and never looks at it. No machine code comes of such a load. */
  isHiddenLoad({ frame: { source }, instruction }: Point): boolean {
    return localsUsedIn(source)[instruction.result] === 0;
  }

  /** Flang 19 copies a descriptor with a load and a store, where later ones call `memcpy`. */
  stored(at: Point, address: Term, value: Symbolic): void {
    const { machine } = this,
      { frame, instruction } = at,
      load = instruction.op === 'store' ? definitionOf(frame, instruction.value) : undefined;
    notePointer(machine, value);
    // What a caller passes to the region's function matters as much as what the region loads.
    const matters = machine.hooks.observing() || machine.environment.host !== undefined;
    if (load?.op === 'load' && isDescriptor(load.type) && matters)
      this.copied(at, address, termOf(machine, frame, load.pointer));
  }

  copied(at: Point, to: Term, from: Term): void {
    noteCopy(this.machine, at, to, from);
  }

  subscriptsOf(address: Term, access: ObservedAccess): Pick<Subscripted, 'bounds' | 'element'> {
    const { machine } = this,
      { bounds, element } = withCallersShape(machine, address, access) ?? { bounds: access.bounds };
    return {
      bounds,
      element: sectionElement(machine, address) ?? denseElement(machine, access) ?? element ?? access.element,
    };
  }

  calleesInSight(at: CallPoint): InSight | undefined {
    return bindingsInSight(this.machine, at);
  }

  call(at: CallPoint, callee: IrFunction, args: Symbolic[], proceed: () => Symbolic | undefined): Symbolic | undefined {
    const { machine } = this,
      effect = callee.name.startsWith('_Fortran') ? machine.effectOf(callee) : undefined;
    for (const address of effect === undefined ? leavesOf(args) : []) {
      stateOf(machine).reshaped.add(address);
      notePassed(machine, at.frame, address);
    }
    return effect === undefined ? proceed() : callRuntime(machine, at, callee.name, effect, args.map(asTerm));
  }
}
