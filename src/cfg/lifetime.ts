// The marks that clang puts around a local variable's scope, and the detours that it builds to reach them.
//
// A `break`, `continue` or `return` that leaves such a scope stores a number, jumps to one shared block that ends the
// lifetimes, and switches on the number there. That joins paths which have nothing to do with each other, so jumps
// into such a block go straight to where the switch would send them, after a copy of the marks.
import { operandsOf } from '../ir/operands.js';
import type { Instruction, Value } from '../ir/syntax.js';
import type { PreparedBlock } from './prepared.js';

/** The address that a lifetime marker is about, if `instruction` is one. */
export function markedAddress(instruction: Instruction, marker: '' | 'start' | 'end' = ''): Value | undefined {
  if (instruction.op !== 'call' || instruction.callee.kind !== 'global') return undefined;
  const { name } = instruction.callee;
  const isMarker = name.startsWith('llvm.lifetime.') && name.startsWith(marker, 'llvm.lifetime.'.length);
  return isMarker ? instruction.args.at(-1) : undefined;
}

export function bypassScopeExits(blocks: PreparedBlock[], localCount: number): void {
  const selectors = new Map<number, boolean>();
  let uses: Int32Array | undefined;
  const usedOnce = (local: number): boolean => (uses ??= countUses(blocks, localCount))[local] === 1;
  for (const block of blocks) {
    const jump = block.instructions.at(-1);
    const store = block.instructions.at(-2);
    if (jump?.op !== 'jump' || jump.loop || store?.op !== 'store' || store.volatile || store.ordering) continue;
    if (store.pointer.kind !== 'local' || store.value.kind !== 'int') continue;
    const slot = store.pointer.index;
    const { target, marks } = destination(blocks, jump.target, slot, store.value.value, usedOnce);
    if (target === jump.target) continue;
    // A variable of the user's that is switched on may be shared, and then that load is an access.
    if (!selectors.has(slot)) selectors.set(slot, isSelector(blocks, slot));
    if (selectors.get(slot)) block.instructions = block.instructions.toSpliced(-1, 1, ...marks, { ...jump, target });
  }
}

/** Where control ends up from `first` while `slot` holds `selector`, as far as only lifetimes end on the way. */
function destination(
  blocks: PreparedBlock[],
  first: number,
  slot: number,
  selector: bigint,
  usedOnce: (local: number) => boolean,
): { target: number; marks: Instruction[] } {
  const passed: Instruction[] = [];
  let reached = { target: first, marks: passed };
  let current = first;
  for (let hops = 0; hops < blocks.length && blocks[current].phis.length === 0; hops++) {
    const { instructions } = blocks[current];
    const end = skipLifetimeEnds(instructions, usedOnce);
    const next = instructions[end];
    const after = instructions.at(end + 1);
    passed.push(...marksAmong(instructions.slice(0, end)));
    if (next.op === 'jump' && !next.loop) {
      current = next.target;
      continue;
    }
    if (next.op !== 'load' || next.volatile || !isLocal(next.pointer, slot) || next.type.size !== 4) break;
    if (after?.op !== 'switch' || !isLocal(after.value, next.result) || !usedOnce(next.result)) break;
    current = after.cases.find(({ value }) => value === selector)?.target ?? after.otherwise;
    if (blocks[current].phis.length === 0) reached = { target: current, marks: [...passed] };
  }
  return reached;
}

/** Copies that name the variable itself, where the original names a cast of it. */
function marksAmong(instructions: Instruction[]): Instruction[] {
  return instructions.flatMap((mark, position) => {
    const cast = position > 0 ? instructions[position - 1] : undefined;
    if (mark.op !== 'call') return [];
    return { ...mark, args: cast?.op === 'cast' ? mark.args.with(-1, cast.value) : mark.args };
  });
}

function skipLifetimeEnds(instructions: Instruction[], usedOnce: (local: number) => boolean): number {
  for (let position = 0; ; position++) {
    const instruction = instructions[position];
    if (markedAddress(instruction, 'end')) continue;
    if (instruction.op !== 'cast') return position;
    const address = markedAddress(instructions[position + 1], 'end');
    if (!address || !isLocal(address, instruction.result) || !usedOnce(instruction.result)) return position;
  }
}

/** Whether `slot` is an `alloca` that is only ever read and given 32-bit constants. */
function isSelector(blocks: PreparedBlock[], slot: number): boolean {
  const isPlainUse = (user: Instruction): boolean => {
    if (user.op === 'load' || !operandsOf(user).some((operand) => isLocal(operand, slot))) return true;
    return user.op === 'store' && user.value.kind === 'int' && user.value.type.size === 4;
  };
  return (
    blocks[0].instructions.some(({ op, result }) => op === 'alloca' && result === slot) &&
    blocks.every(({ phis, instructions }) => phis.every(isPlainUse) && instructions.every(isPlainUse))
  );
}

function isLocal(value: Value, index: number): boolean {
  return value.kind === 'local' && value.index === index;
}

function countUses(blocks: PreparedBlock[], localCount: number): Int32Array {
  const uses = new Int32Array(localCount);
  for (const { phis, instructions } of blocks) {
    for (const instruction of [...phis, ...instructions]) {
      for (const operand of operandsOf(instruction)) if (operand.kind === 'local') uses[operand.index]++;
    }
  }
  return uses;
}
