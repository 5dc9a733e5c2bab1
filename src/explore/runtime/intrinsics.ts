// LLVM's intrinsics that touch memory or the stack, by their name without the types.
import type { Natives } from '../machine/host.js';
import { baseOf, pointerTo } from '../machine/memory.js';
import { crash, unsupported } from '../machine/stop.js';
import type { Access } from './access.js';

/** The `va_list` of x86-64. With both register areas used up, every argument is looked for on the stack. */
const X86_LIST_SIZE = 24;
const X86_INTEGERS_END = 48;
const X86_FLOATS_END = 304;

export function intrinsicNatives(access: Access): Natives {
  const { machine } = access;
  const listSize = (list: number): number => machine.heap.sizeOf(baseOf(list));
  const trap = (): never => crash('traps');
  return {
    'llvm.memset': (to, byte, size) => access.fill(to, byte, size),
    'llvm.stacksave': () => pointerTo(machine.stackTop),
    'llvm.stackrestore': (top) => machine.popTo(baseOf(top)),
    'llvm.trap': trap,
    'llvm.debugtrap': trap,
    'llvm.ubsantrap': trap,
    'llvm.va_start': (list, area) => {
      if (!area) unsupported('a call with variable arguments through a pointer');
      if (listSize(list) !== X86_LIST_SIZE) return access.setPointer(access.fill(list, 0, listSize(list)), area);
      access.setInteger(list, 4, X86_INTEGERS_END);
      access.setInteger(list + 4, 4, X86_FLOATS_END);
      access.setPointer(list + 8, area);
    },
    'llvm.va_copy': (to, from) => access.copy(to, from, listSize(to)),
  };
}

/** Reads the arguments of a `va_list` one by one. */
export function argumentReader(access: Access, list: number): (real: boolean) => number {
  const isX86 = access.machine.heap.sizeOf(baseOf(list)) === X86_LIST_SIZE;
  let next = access.pointer(list + (isX86 ? 8 : 0)) - 8;
  return (real) => (real ? access.real((next += 8), 8) : access.integer((next += 8), 8));
}
