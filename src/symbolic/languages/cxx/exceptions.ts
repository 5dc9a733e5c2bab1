// Which exceptions are worth following. One that the user's code does not catch ends the program, or the region and
// with it the program, so the clean-up on its way cannot be part of a run that matters.
import type { PreparedBlock, PreparedFunction } from '../../../cfg/prepared.js';
import { choose, isTrue } from '../../../terms/compare.js';
import { constant, type Term } from '../../../terms/term.js';
import { peek, update } from '../../accesses.js';
import type { Frame, Point, Symbolic } from '../../frame.js';
import type { Machine } from '../../machine.js';
import { asTerm } from '../../values.js';

export const BEGIN_CATCH = '__cxa_begin_catch';
export const RETHROW = '_ZSt17rethrow_exceptionNSt15__exception_ptr13exception_ptrE';
const catching = new WeakMap<PreparedFunction, Set<number>>();

function catches({ instructions }: PreparedBlock): boolean {
  return instructions.some(
    (instruction) =>
      instruction.op === 'call' && instruction.callee.kind === 'global' && instruction.callee.name === BEGIN_CATCH,
  );
}

/** Whether a landing pad leads to a `catch` block in the user's code. */
export function isCaught(machine: Machine, { prepared, source }: Frame, pad: number): boolean {
  if (!source.references().has(BEGIN_CATCH)) return false;
  if (source.subprogram !== undefined && !machine.environment.isUserCode(source.subprogram.file)) return false;
  let leading = catching.get(prepared);
  if (leading === undefined) {
    leading = new Set(prepared.blocks.filter(catches).map((block) => block.index));
    for (const index of leading)
      for (const predecessor of prepared.blocks[index].predecessors) leading.add(predecessor);
    catching.set(prepared, leading);
  }
  const [landing] = prepared.blocks[pad].instructions;
  return leading.has(pad) && landing.op === 'landingpad' && landing.catches.length > 0;
}

/** The handler of `throw &shared` gets that address, and not one of a copy. */
export function throwsPointer(machine: Machine, name: string, [, type]: Symbolic[]): boolean {
  return (
    name === '__cxa_throw' && machine.bases.pointedToBy(asTerm(type))[0]?.symbol?.name.startsWith('_ZTIP') === true
  );
}

/** `std::rethrow_exception` throws the very object that it is given, which other threads may be catching too. */
export class Rethrows {
  /** By frame: what was last rethrown in it or in its callees, and the instance variables that this is in terms of. */
  private readonly objects = new Map<Frame, { object: Term; instance: readonly Term[] }>();

  /** `holder` is the address of the `exception_ptr`, or of the pointer that is thrown. */
  note(machine: Machine, at: Point, holder: Term): void {
    const rethrown = { object: peek(machine, holder, 8, true), instance: machine.instance };
    for (let frame: Frame | undefined = at.frame; frame !== undefined; frame = frame.caller?.frame)
      this.objects.set(frame, rethrown);
  }

  /** The object that a handler gets, given the one for an exception of the thread's own. */
  caught(machine: Machine, at: Point, own: Term): Term {
    update(machine, at, own, constant(2 ** 31), { kind: 'unknown' });
    const rethrown = this.objects.get(at.frame);
    if (rethrown === undefined) return own;
    const { object, instance } = rethrown,
      isInScope = instance.every((term) => (term.varies & object.varies) === 0 || machine.instance.includes(term));
    const shared = isInScope && object.base !== undefined ? object : machine.freshPointer(at, 'rethrown', {});
    return choose(isTrue(machine.fresh(at, 'is rethrown', 'unknown', undefined, 0, 1)), shared, own);
  }
}
