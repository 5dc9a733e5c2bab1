// The plug-in for C and C++: variable-length arrays, exceptions, and what the standard library's types promise.
import type { IrFunction, Type, Value } from '../../../ir/syntax.js';
import { assumptionFor, permutesRange, sortsNumbers, takesOwner } from '../../../library/algorithms.js';
import type { Overlap } from '../../../points-to/pointer-facts.js';
import { TRUE } from '../../../terms/condition.js';
import { ZERO, add, shift, soleAtom, variable, type Term } from '../../../terms/term.js';
import { loadScalar, noteMove, touchElement } from '../../accesses.js';
import type { Frame, Point, Symbolic } from '../../frame.js';
import type { CallPoint } from '../../hooks.js';
import type { InSight, Language } from '../../language.js';
import type { Machine } from '../../machine.js';
import { POINTER_SIZE, addressOf, alternativesOf, basesOf } from '../../place.js';
import { asTerm } from '../../values.js';
import { variableLengthShape } from './arrays.js';
import { BEGIN_CATCH, RETHROW, Rethrows, isCaught, throwsPointer } from './exceptions.js';
import { classInTag, methodsInSight } from './methods.js';
import { permute, rangeOf } from './ranges.js';
import { callVectorMethod, isVectorMethod, isVectorSize, lengthOf } from './vectors.js';

/** Glibc's flag that lets reference counts do without atomics. */
function isSingleThreadedFlag(pointer: Value): boolean {
  return pointer.kind === 'global' && pointer.name === '__libc_single_threaded';
}

export class Cxx implements Language {
  readonly shapeOf = variableLengthShape;
  /** By address: which pointer of a `std::vector` is there. A string or a `unique_ptr` has only the first. */
  private readonly owningFields = new Map<Term, number>();
  /** The addresses of `errno`. Any call into a library may set it, and each thread has its own. */
  private readonly errorNumbers = new Set<Term>();
  /** By pointer: the class that it was loaded as a pointer to. */
  private readonly classes = new Map<Term, string>();
  private readonly rethrows = new Rethrows();

  constructor(private readonly machine: Machine) {}

  /** Other languages that compile to LLVM IR mostly follow C's conventions. */
  accepts(): boolean {
    return true;
  }

  overlapOf({ noAlias }: IrFunction['parameters'][number]): Overlap {
    return noAlias ? 'never' : 'possible';
  }

  noteField(_frame: Frame, { name }: Extract<Type, { kind: 'struct' }>, field: number, address: Term): void {
    if (name !== undefined && (name.includes('::_Vector_impl_data') || name.includes('::_Alloc_hider')))
      this.owningFields.set(address, field);
  }

  /** The ends of a vector's buffer lie in the same block as its start, which belongs to that vector alone. */
  private withinBuffer(at: Point, address: Term, field: number, value: Term): Term {
    const { machine } = this,
      atom = soleAtom(value);
    if (atom?.kind !== 'variable' || atom.family.role !== 'load') return value;
    if (field === 0) {
      machine.bases.of(atom).owned = true;
      return value;
    }
    const start = shift(address, -field * POINTER_SIZE),
      length = machine.family(atom.family, 'unknown', { min: 0 });
    const buffer = loadScalar(machine, at, start, at.instruction.type, 'any pointer', 'start');
    return add(this.withinBuffer(at, start, 0, buffer), variable(length, atom.args));
  }

  private noteOwner(address: Term, field: number, value: Term): void {
    for (const [, owner] of alternativesOf(shift(address, -field * POINTER_SIZE), TRUE, true))
      for (const buffer of basesOf(value)) this.machine.bases.noteOwner(buffer, owner);
  }

  loaded(at: Point, pointer: Value, address: Term, value: Symbolic): Symbolic {
    if (isSingleThreadedFlag(pointer)) return ZERO;
    const named =
      at.instruction.op === 'load' && at.instruction.aliasTag?.startsWith('p1 _ZTS') && this.machine.hooks.observing()
        ? classInTag(at.instruction.aliasTag)
        : undefined;
    if (named !== undefined) this.classes.set(asTerm(value), named);
    if (this.errorNumbers.has(address)) return this.machine.erratic(at, 'errno');
    const field = at.instruction.type.kind === 'pointer' ? this.owningFields.get(address) : undefined;
    if (field === undefined) return value;
    const within = this.withinBuffer(at, address, field, asTerm(value));
    this.noteOwner(address, field, within);
    return within;
  }

  isHiddenLoad(_at: Point, pointer: Value): boolean {
    return isSingleThreadedFlag(pointer);
  }

  stored(_at: Point, address: Term, value: Symbolic): void {
    const field = this.owningFields.get(address);
    if (field === undefined || Array.isArray(value)) return;
    const { machine } = this,
      pointers = field === 0 ? machine.bases.pointedToBy(value).filter(({ kind }) => kind === 'pointer') : [];
    noteMove(
      machine,
      pointers.map((pointer) => pointer.cell?.holder ?? pointer),
    );
    this.noteOwner(address, field, value);
  }

  call(at: CallPoint, callee: IrFunction, args: Symbolic[], proceed: () => Symbolic | undefined): Symbolic | undefined {
    const { machine } = this,
      { name } = callee,
      isFollowed = callee.defined && machine.effectOf(callee) === undefined;
    if (name === '__errno_location' || name === '__h_errno_location') {
      const address = asTerm(proceed());
      this.errorNumbers.add(address);
      return address;
    }
    if (name === RETHROW || throwsPointer(machine, name, args)) this.rethrows.note(machine, at, asTerm(args[0]));
    if (name === BEGIN_CATCH) return this.rethrows.caught(machine, at, asTerm(proceed()));
    if (isFollowed && takesOwner(name)) this.owningFields.set(asTerm(args[0]), 0);
    const assumption = isFollowed && machine.hooks.observing() ? assumptionFor(name) : undefined;
    if (assumption !== undefined) return void machine.hooks.assume(at, assumption);
    if (isFollowed && !machine.hooks.observing() && isVectorMethod(name))
      return callVectorMethod(machine, at, name, args, proceed);
    if (isFollowed && isVectorSize(name)) return lengthOf(machine, asTerm(args[0]), asTerm(proceed()));
    const range = rangeOf(machine, callee, args);
    if (range === undefined) return proceed();
    if (!machine.hooks.observing() && permutesRange(name) && permute(machine, at, callee, args, range, proceed))
      return undefined;
    if (callee.defined && sortsNumbers(name, args.length))
      return void touchElement(machine, at, { address: addressOf(range), size: range.size, when: TRUE }, true, 0);
    const outer = machine.enterScope({ range: machine.scope.range ?? range }),
      result = proceed();
    machine.leaveScopes(outer);
    return result;
  }

  calleesInSight(at: CallPoint): InSight | undefined {
    return methodsInSight(this.machine, at, this.classes);
  }

  catches(frame: Frame, pad: number): boolean {
    return isCaught(this.machine, frame, pad);
  }
}
