// Decides which local variables can live in SSA values instead of memory.
import type { DebugVariable } from '../ir/debug-info.js';
import { operandsOf } from '../ir/operands.js';
import type { Declaration, Type, Value } from '../ir/syntax.js';
import { markedAddress } from './lifetime.js';
import type { NaturalLoop, PreparedBlock } from './prepared.js';

export interface Slot {
  /** The `alloca`'s result. */
  local: number;
  allocated: Type;
  /** The type it is loaded and stored with, once an access has been seen. */
  type: Type | undefined;
  variable: DebugVariable | undefined;
  declaredIn: number;
  storedIn: number[];
  /** The blocks that store to it or in which it starts to exist. */
  definedIn: number[];
  /** Some block reads it before defining it, so it may need phis. */
  crossesBlocks: boolean;
  promoted: boolean;
}

/** By local: the slot that it is the address of, directly or through a cast. Only `promoted` ones matter. */
export type Slots = (Slot | undefined)[];

export function findSlots(blocks: PreparedBlock[], order: number[], localCount: number): Slots {
  const slots: Slots = new Array<Slot | undefined>(localCount).fill(undefined);
  const slotAt = (value: Value): Slot | undefined => (value.kind === 'local' ? slots[value.index] : undefined);
  const escape = (value: Value): void => {
    const slot = slotAt(value);
    if (slot) slot.promoted = false;
  };
  const access = (pointer: Value, type: Type, plain: boolean): Slot | undefined => {
    const slot = slotAt(pointer);
    if (!slot || pointer.kind !== 'local') return undefined;
    slot.type ??= type;
    const whole = pointer.index === slot.local && type.size === slot.allocated.size;
    if (!plain || !whole || !isScalar(type) || !sameScalar(type, slot.type)) slot.promoted = false;
    return slot;
  };

  for (const block of order) {
    for (const instruction of blocks[block].instructions) {
      if (instruction.op === 'load') {
        const slot = access(instruction.pointer, instruction.type, !instruction.volatile && !instruction.ordering);
        if (slot && slot.definedIn.at(-1) !== block) slot.crossesBlocks = true;
      } else if (instruction.op === 'store') {
        escape(instruction.value);
        const plain = !instruction.volatile && !instruction.ordering;
        const slot = access(instruction.pointer, instruction.value.type, plain);
        if (slot) addOnce(slot.storedIn, block);
        if (slot) addOnce(slot.definedIn, block);
      } else if (instruction.op === 'alloca') {
        const { count, allocated, result } = instruction;
        if (isScalar(allocated) && (!count || (count.kind === 'int' && count.value === 1n))) {
          slots[result] = newSlot(result, allocated, block);
        }
      } else if (instruction.op === 'cast' && instruction.operator === 'bitcast') {
        // Any use of the cast other than a lifetime marker keeps the variable in memory.
        slots[instruction.result] = slotAt(instruction.value);
      } else if (markedAddress(instruction)) {
        const started = markedAddress(instruction, 'start');
        const slot = started && slotAt(started);
        if (slot) addOnce(slot.definedIn, block);
      } else {
        for (const operand of operandsOf(instruction)) escape(operand);
      }
    }
  }
  for (const block of order) for (const phi of blocks[block].phis) for (const { value } of phi.incoming) escape(value);
  return slots;
}

/** Names the slots, and keeps in memory the variables that the lanes of a vectorised loop share and write. */
export function applyDeclarations(
  slots: Slots,
  declarations: Declaration[],
  blocks: PreparedBlock[],
  loops: NaturalLoop[],
): void {
  const declared: Slot[] = [];
  for (const { local, holds, block, variable } of declarations) {
    const slot = slots[local];
    if (!slot || holds !== 'address' || slot.variable) continue;
    slot.variable = variable;
    slot.declaredIn = block;
    declared.push(slot);
  }
  for (const loop of loops) {
    const { hints } = loop;
    if (!hints || !(hints.parallelAccesses || hints.vectorizeEnable || hints.vectorizeWidth !== undefined)) continue;
    const written = declared.filter((slot) => slot.storedIn.some((block) => loop.blocks.has(block)));
    // Flang describes a private copy with the original's debug variable. It stores to the original only in the last
    // iteration, so neither of the two is shared.
    const copies = written.filter((slot) => isPrivate(slot, loop, declared, blocks));
    const privatised = new Set(copies.map((slot) => slot.variable));
    for (const slot of written) {
      if (!slot.variable?.artificial && !privatised.has(slot.variable)) slot.promoted = false;
    }
  }
}

function isPrivate(slot: Slot, loop: NaturalLoop, declared: Slot[], blocks: PreparedBlock[]): boolean {
  if (loop.blocks.has(slot.declaredIn)) return true;
  // Flang 19 declares its copies in the block that computes the trip count, just before the preheader.
  if (slot.declaredIn !== blocks[loop.header.dominator].dominator || loop.header.phis.length === 0) return false;
  const first = declared.find((other) => other.variable === slot.variable);
  return first !== slot || holdsLoopIndex(slot, loop);
}

/** Whether the loop's first store puts `lower + counter * step` into the slot. */
function holdsLoopIndex(slot: Slot, loop: NaturalLoop): boolean {
  const fromCounter = new Set(loop.header.phis.map(({ result }) => result));
  const follows = (value: Value): boolean => value.kind === 'local' && fromCounter.has(value.index);
  for (const member of loop.sequence) {
    if ('header' in member) break;
    for (const instruction of member.instructions) {
      if (instruction.op === 'binary' && operandsOf(instruction).some(follows)) fromCounter.add(instruction.result);
      if (instruction.op !== 'store') continue;
      const { pointer, value } = instruction;
      return pointer.kind === 'local' && pointer.index === slot.local && follows(value);
    }
  }
  return false;
}

function newSlot(local: number, allocated: Type, block: number): Slot {
  return {
    local,
    allocated,
    type: undefined,
    variable: undefined,
    declaredIn: block,
    storedIn: [],
    definedIn: [block],
    crossesBlocks: false,
    promoted: true,
  };
}

function addOnce(blocks: number[], block: number): void {
  if (blocks.at(-1) !== block) blocks.push(block);
}

function isScalar({ kind }: Type): boolean {
  return kind === 'int' || kind === 'float' || kind === 'pointer' || kind === 'vector';
}

function sameScalar(left: Type, right: Type): boolean {
  if (left.kind === 'vector') {
    return right.kind === 'vector' && left.length === right.length && sameScalar(left.element, right.element);
  }
  if (left.kind === 'int' || left.kind === 'float') return right.kind === left.kind && right.bits === left.bits;
  return left.kind === right.kind;
}
