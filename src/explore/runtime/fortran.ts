// flang's runtime: allocation, assignment and the common intrinsics, by their names without `_FortranA`.
import type { Natives } from '../machine/host.js';
import { crash, unsupported } from '../machine/stop.js';
import type { Access } from './access.js';
import { Descriptor } from './descriptor.js';
import { arrayNatives } from './fortran-arrays.js';
import { inputOutputNatives } from './fortran-io.js';
import { randomSource } from './libc.js';
import type { Services } from './services.js';

/** The values of `stat=`. */
const NOT_ALLOCATED = 11;
const ALREADY_ALLOCATED = 12;

/**
 * A type's description ends with flags, of which four say that it needs no initialisation, destruction,
 * finalisation or defined assignment. Only such types can be handled as plain bytes.
 */
function checkPlain(access: Access, descriptor: Descriptor): void {
  const type = descriptor.derivedType;
  if (type === 0) return;
  const { heap, globals, memory } = access.machine;
  const symbol = globals.symbols[heap.originOf(memory.addressOf(type))];
  const fields =
    symbol?.kind === 'variable' && symbol.initializer?.kind === 'aggregate' ? symbol.initializer.elements : [];
  const flags = fields.filter((field) => field.type.kind === 'int' && field.type.bits === 8).slice(1);
  if (flags.length === 0 || !flags.every((flag) => flag.kind === 'int' && flag.value === 1n)) {
    unsupported('a derived type with allocatable parts, default values or finalisers');
  }
}

function assign(access: Access, target: Descriptor, from: Descriptor, mayAllocate: boolean): void {
  checkPlain(access, from);
  const sources = from.elements();
  // `copyin` assigns the primary thread's array to itself while the others read it.
  if (target.base === from.base && target.elements().join() === sources.join()) return;
  const values = sources.map((element) => access.text(element, from.elementSize));
  let to = target;
  if (mayAllocate && to.isAllocatable) {
    const fits = from.rank === 0 || to.extents.join() === from.extents.join();
    if (to.base !== 0 && (!fits || to.elementSize !== from.elementSize)) to.deallocate();
    if (to.base === 0) {
      to = to.setElementSize(from.elementSize);
      from.extents.forEach((extent, index) => to.setBounds(index, from.lower(index), from.lower(index) + extent - 1));
      to.allocate();
    }
  }
  if (from.rank > 0 && to.count !== from.count) crash('assigns arrays of different sizes');
  const { elementSize } = to;
  to.elements().forEach((element, index) => {
    access.setText(element, values[from.rank === 0 ? 0 : index].slice(0, elementSize).padEnd(elementSize));
  });
}

function allocationNatives(access: Access): Natives {
  const at = (pointer: number): Descriptor => new Descriptor(access, pointer);
  const allocate = (pointer: number): void => {
    checkPlain(access, at(pointer));
    at(pointer).allocate();
  };
  const deallocate: Natives[string] = (pointer, hasStatus) => {
    if (at(pointer).base === 0) return hasStatus ? NOT_ALLOCATED : crash('deallocates what is not allocated');
    checkPlain(access, at(pointer));
    return at(pointer).deallocate();
  };
  const setBounds: Natives[string] = (pointer, dimension, lower, upper) =>
    at(pointer).setBounds(dimension, lower, upper);
  const allocateSource: Natives[string] = (pointer, source) => {
    allocate(pointer);
    assign(access, at(pointer), at(source), false);
  };
  return {
    AllocatableSetBounds: setBounds,
    PointerSetBounds: setBounds,
    // Without `stat=` a real run would stop here, but flang 19 and 22 pass that flag in different places.
    AllocatableAllocate: (pointer) => (at(pointer).base === 0 ? allocate(pointer) : ALREADY_ALLOCATED),
    PointerAllocate: allocate,
    AllocatableAllocateSource: allocateSource,
    PointerAllocateSource: allocateSource,
    AllocatableDeallocate: deallocate,
    PointerDeallocate: deallocate,
    MoveAlloc: (to, from) => {
      at(to).deallocate();
      access.copy(to, from, at(from).size);
      access.setPointer(from, 0);
    },
    PointerIsAssociated: (pointer) => at(pointer).base !== 0,
    PointerIsAssociatedWith: (pointer, target) =>
      target !== 0 && at(pointer).base !== 0 && at(pointer).elements().join() === at(target).elements().join(),
    IsContiguous: (pointer) =>
      at(pointer)
        .elements()
        .every((element, index) => element === at(pointer).base + index * at(pointer).elementSize),
    Assign: (to, from) => assign(access, at(to), at(from), true),
    AssignTemporary: (to, from) => assign(access, at(to), at(from), true),
    CopyInAssign: (temporary, variable) => {
      access.copy(temporary, variable, at(variable).size);
      at(temporary).allocate();
      assign(access, at(temporary), at(variable), false);
    },
    CopyOutAssign: (variable, temporary) => {
      if (variable !== 0) assign(access, at(variable), at(temporary), false);
      at(temporary).deallocate();
    },
  };
}

function reductionNatives(access: Access): Natives {
  const valuesOf = (array: number, mask = 0): number[] => {
    const descriptor = new Descriptor(access, array);
    const chosen = mask === 0 ? [1] : valuesOf(mask);
    const elements = descriptor.elements().filter((_, index) => chosen[chosen.length === 1 ? 0 : index] !== 0);
    return elements.map((element) => descriptor.valueAt(element));
  };
  const natives: Natives = {
    Count: (mask) => valuesOf(mask).filter(Boolean).length,
    Any: (mask) => valuesOf(mask).some(Boolean),
    All: (mask) => valuesOf(mask).every(Boolean),
    Size: (array) => new Descriptor(access, array).count,
  };
  const kinds = {
    Integer4: 2 ** 31 - 1,
    Integer8: Number.MAX_SAFE_INTEGER,
    Real4: 3.4028234e38,
    Real8: Number.MAX_VALUE,
  };
  for (const [kind, huge] of Object.entries(kinds)) {
    const fold =
      (start: number, combine: (sum: number, value: number) => number): Natives[string] =>
      (array, _file, _line, _dimension, mask) =>
        valuesOf(array, mask).reduce((sum, value) => combine(sum, value), start);
    natives[`Sum${kind}`] = fold(0, (sum, value) => sum + value);
    natives[`Product${kind}`] = fold(1, (product, value) => product * value);
    natives[`Maxval${kind}`] = fold(-huge, Math.max);
    natives[`Minval${kind}`] = fold(huge, Math.min);
    natives[`DotProduct${kind}`] = (left, right) => {
      const factors = valuesOf(right);
      return valuesOf(left).reduce((sum, value, index) => sum + value * factors[index], 0);
    };
    natives[`Mod${kind}`] = (value, modulus) => value % modulus;
    natives[`Modulo${kind}`] = (value, modulus) => value - modulus * Math.floor(value / modulus);
  }
  for (const size of [4, 8])
    natives[`Norm2_${size}`] = (array) => Math.sqrt(valuesOf(array).reduce((sum, x) => sum + x * x, 0));
  return natives;
}

export function fortranNatives(services: Services): Natives {
  const { access, args, threads } = services;
  const at = (pointer: number): Descriptor => new Descriptor(access, pointer);
  const random = randomSource(access);
  const stop = (): void => threads().world.exit();
  const ignored = (): number => 0;
  return {
    ...allocationNatives(access),
    ...reductionNatives(access),
    ...arrayNatives(access),
    ...inputOutputNatives(services),
    ProgramStart: ignored,
    ProgramEndStatement: ignored,
    StopStatement: stop,
    StopStatementText: stop,
    Exit: stop,
    ArgumentCount: () => args.length - 1,
    GetCommandArgument: (index, value, length) => {
      const text = args[index] ?? '';
      if (value !== 0)
        access.setText(at(value).base, text.slice(0, at(value).elementSize).padEnd(at(value).elementSize));
      if (length !== 0) at(length).setValueAt(at(length).base, text.length);
      return Number(index >= args.length);
    },
    Trim: (result, string) => {
      const text = access.text(at(string).base, at(string).elementSize).replace(/ +$/, '');
      at(result).setElementSize(text.length).allocate();
      access.setText(at(result).base, text);
    },
    LenTrim1: (text, length) => access.text(text, length).replace(/ +$/, '').length,
    CharacterCompareScalar1: (left, right, leftLength, rightLength) => {
      const [a, b] = [
        access.text(left, leftLength).padEnd(rightLength),
        access.text(right, rightLength).padEnd(leftLength),
      ];
      return Number(a > b) - Number(a < b);
    },
    RandomNumber: (harvest) => {
      const array = at(harvest);
      for (const element of array.elements()) array.setValueAt(element, (random.next() >> 7) / 2 ** 24);
    },
    RandomSeedDefaultPut: ignored,
    RandomSeedPut: ignored,
    RandomInit: ignored,
    Flush: ignored,
    CpuTime: () => access.now(),
    SystemClockCount: () => Math.round(access.now() * 1000),
    SystemClockCountRate: () => 1000,
    SystemClockCountMax: () => 2 ** 31 - 1,
    Sleep: () => threads().world.giveWay(),
  };
}
