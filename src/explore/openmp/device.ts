// A device with memory of its own, for programs whose IR describes their maps. Pointers keep the host's addresses, and
// a kernel's access to a mapped section is sent to the device's copy. Each byte of a block that was ever mapped has a
// mark for each side whose copy is not what one memory would hold.
import type { IrFunction, IrGlobal, Program } from '../../ir/syntax.js';
import { DEVICE_OPERATIONS, callsRuntime, isMapper, runtimeNames } from '../../openmp/abi.js';
import { KERNEL_ARGUMENTS, MapType, declaredTargetsIn } from '../../openmp/map-types.js';
import { Kind } from '../machine/heap.js';
import { getPointer } from '../machine/integers.js';
import type { Machine } from '../machine/machine.js';
import { baseOf, pointerTo } from '../machine/memory.js';
import type { Handlers } from './handlers.js';
import type { OpenMp } from './openmp.js';
import type { MapItem as Item } from './state.js';

const HOST_WRONG = 1,
  DEVICE_WRONG = 2;
/** A copy's object starts with its reference count, so that the count is part of the state's hash. */
const HEADER = 16;
const PERMANENT = 2 ** 30;
/** A longer read is a copy of a whole object, which may have parts that nobody sets. */
const LARGEST_SCALAR = 16;

export interface MapFault {
  kind: 'stale on host' | 'stale on device' | 'not mapped';
  pointer: number;
  write: boolean;
  place: number;
}

interface Mapping {
  start: number;
  size: number;
  /** The address of the device's copy. */
  copy: number;
}

/** A block of the host that has been mapped. `marks` is an address. */
interface Mirror {
  marks: number;
  mappings: readonly Mapping[];
}

type List = Record<'count' | 'bases' | 'starts' | 'sizes' | 'types', number>;

/** A user's mapper would have to be called back for each element, so such a program runs on the host alone. */
export function usesDevice({ modules }: Program): boolean {
  const calls = runtimeNames(({ operation }) => DEVICE_OPERATIONS.includes(operation));
  return (
    modules.some(({ symbols }) => calls.some((name) => symbols.has(name))) &&
    !modules.some(({ symbols }) => [...symbols.keys()].some(isMapper))
  );
}

/** Whether the block is where the host goes on once a kernel has run. */
export function endsKernel(source: IrFunction, block: number): boolean {
  return source.body().blocks.some(({ instructions }) => {
    const last = instructions.at(-1);
    return (
      last?.op === 'branch' && last.whenFalse === block && instructions.some((one) => callsRuntime(one, 'launchKernel'))
    );
  });
}

export class Device {
  private readonly mirrors = new Map<number, Mirror>();
  private readonly machine: Machine;

  constructor(
    private readonly omp: OpenMp,
    private readonly report: (fault: MapFault) => void,
  ) {
    this.machine = omp.machine;
  }

  /** `declare target` variables are on the device from the start. */
  declare({ modules }: Program): void {
    const symbols = modules.flatMap((module) => [...declaredTargetsIn(module)].map((name) => module.symbols.get(name)));
    for (const symbol of new Set(symbols.filter((one): one is IrGlobal => one?.kind === 'variable' && !one.constant))) {
      const item = { start: this.machine.globals.pointer(symbol), size: symbol.size, type: 0, base: 0 };
      if (this.find(item) !== undefined || item.size === 0) continue;
      const mapping = this.allocate(item);
      this.setCount(mapping, PERMANENT);
      this.copy(mapping, item, true);
    }
  }

  private newBytes(size: number): number {
    return baseOf(this.machine.allocate(size, Kind.internal));
  }

  private mirrorOf(pointer: number): Mirror {
    const base = baseOf(pointer);
    let mirror = this.mirrors.get(base);
    if (mirror === undefined)
      this.omp.trail.put(
        this.mirrors,
        base,
        (mirror = { marks: this.newBytes(this.machine.heap.sizeOf(base)), mappings: [] }),
      );
    return mirror;
  }

  private mark(pointer: number, size: number, change: (marks: number) => number): void {
    const { memory } = this.machine,
      first = this.mirrorOf(pointer).marks + (pointer - pointerTo(baseOf(pointer)));
    memory.touch(first, size);
    for (let at = first; at < first + size; at++) memory.bytes[at] = change(memory.bytes[at]);
  }

  private find({ start, size }: Pick<Item, 'start' | 'size'>): Mapping | undefined {
    return this.mirrors
      .get(baseOf(start))
      ?.mappings.find((one) => start < one.start + one.size && one.start < start + size);
  }

  private countOf({ copy }: Mapping): number {
    return this.machine.memory.words[(copy - HEADER) >> 2];
  }

  private setCount({ copy }: Mapping, count: number): void {
    this.machine.memory.setWord(copy - HEADER, count);
  }

  private allocate({ start, size }: Item): Mapping {
    const mirror = this.mirrorOf(start),
      mapping = { start, size, copy: this.newBytes(HEADER + size) + HEADER };
    this.omp.trail.set(mirror, 'mappings', [...mirror.mappings, mapping]);
    this.mark(start, size, (marks) => (marks & HOST_WRONG) | DEVICE_WRONG);
    return mapping;
  }

  private copy(mapping: Mapping, item: Item, toDevice: boolean): void {
    const { machine } = this,
      start = Math.max(item.start, mapping.start),
      size = Math.min(item.start + item.size, mapping.start + mapping.size) - start;
    const host = machine.memory.addressOf(start),
      device = mapping.copy + (start - mapping.start),
      [from, to] = toDevice ? [host, device] : [device, host],
      [source, target] = toDevice ? [HOST_WRONG, DEVICE_WRONG] : [DEVICE_WRONG, HOST_WRONG];
    machine.memory.touch(to, size);
    machine.move(from, to, size);
    this.mark(start, size, (marks) => ((marks & source) === 0 ? marks & ~target : marks | target));
  }

  /** A section that leaves its block is cut down to it. */
  private itemsOf({ count, bases, starts, sizes, types }: List): Item[] {
    const { memory } = this.machine,
      pointerAt = (array: number, at: number): number => getPointer(memory.view, memory.addressOf(array) + 8 * at),
      wordAt = (array: number, at: number): number => memory.view.getInt32(memory.addressOf(array) + 8 * at, true);
    return Array.from({ length: count }, (_, at) => {
      const type = wordAt(types, at),
        base = pointerAt(bases, at),
        isMapped = (type & (MapType.literal | MapType.private | MapType.attach)) === 0;
      const given = isMapped ? pointerAt(starts, at) : 0,
        start = Math.max(given, pointerTo(baseOf(given)));
      return {
        type,
        base,
        start,
        size: baseOf(start) === 0 ? 0 : Math.min(wordAt(sizes, at) - (start - given), memory.room(start)),
      };
    });
  }

  enter(list: List): Item[] {
    const items = this.itemsOf(list),
      counted = new Set<Mapping>();
    for (const item of items.filter(({ size }) => size > 0)) {
      const mapping = this.find(item) ?? this.allocate(item);
      if (!counted.has(mapping)) this.setCount(mapping, this.countOf(mapping) + 1);
      counted.add(mapping);
      if ((item.type & MapType.to) !== 0 && (this.countOf(mapping) === 1 || (item.type & MapType.always) !== 0))
        this.copy(mapping, item, true);
    }
    for (const { type, base } of items) {
      const cell = { start: base, size: 8, type, base: 0 },
        holder = (type & (MapType.attach | MapType.pointerAndObject)) === 0 ? undefined : this.find(cell);
      if (holder === undefined) continue;
      this.copy(holder, cell, true);
    }
    return items;
  }

  exit(items: readonly Item[]): void {
    const held = items.flatMap((item) => {
      const mapping = item.size > 0 ? this.find(item) : undefined;
      return mapping === undefined ? [] : { item, mapping };
    });
    const mappings = new Set(held.map(({ mapping }) => mapping));
    for (const mapping of mappings) this.setCount(mapping, this.countOf(mapping) - 1);
    for (const { item, mapping } of held)
      if ((item.type & MapType.delete) !== 0 && this.countOf(mapping) < PERMANENT / 2) this.setCount(mapping, 0);
    for (const { item, mapping } of held)
      if ((item.type & MapType.from) !== 0 && (this.countOf(mapping) === 0 || (item.type & MapType.always) !== 0))
        this.copy(mapping, item, false);
    for (const mapping of mappings) {
      if (this.countOf(mapping) > 0) continue;
      const mirror = this.mirrorOf(mapping.start);
      this.omp.trail.set(
        mirror,
        'mappings',
        mirror.mappings.filter((other) => other !== mapping),
      );
      this.machine.release(pointerTo(mapping.copy - HEADER));
    }
  }

  update(list: List): void {
    for (const item of this.itemsOf(list)) {
      const mapping = item.size > 0 ? this.find(item) : undefined;
      if (mapping !== undefined && (item.type & (MapType.to | MapType.from)) !== 0)
        this.copy(mapping, item, (item.type & MapType.to) !== 0);
    }
  }

  exitData(list: List): void {
    this.exit(this.itemsOf(list));
  }

  launch(record: number, given: List): void {
    const { memory } = this.machine,
      field = (name: keyof List): number => getPointer(memory.view, memory.addressOf(record) + KERNEL_ARGUMENTS[name]);
    const list =
      record === 0
        ? given
        : {
            count: memory.view.getInt32(memory.addressOf(record) + KERNEL_ARGUMENTS.count, true),
            bases: field('bases'),
            starts: field('starts'),
            sizes: field('sizes'),
            types: field('types'),
          };
    const items = this.enter(list);
    // The kernel gets a pointer that leads to no section as it is, and cannot follow it.
    for (const { start, type } of items)
      if (baseOf(start) !== 0 && (type & MapType.parameter) !== 0) this.mirrorOf(start);
    this.omp.trail.set(this.omp.strand, 'kernel', items);
  }

  finish(): void {
    const { strand, trail } = this.omp;
    if (strand.kernel !== undefined) this.exit(strand.kernel);
    trail.set(strand, 'kernel', undefined);
  }

  released(base: number): void {
    if (this.mirrors.has(base)) this.omp.trail.put(this.mirrors, base, undefined);
  }

  /** Gives the address at which the access takes place. */
  redirect(pointer: number, address: number, size: number, write: boolean, place: () => number): number {
    const base = baseOf(pointer),
      mirror = this.mirrors.get(base);
    if (mirror === undefined || address < base || size === 0) return address;
    const onDevice = this.omp.strand.kernel !== undefined,
      mapping = onDevice ? this.find({ start: pointer, size }) : undefined,
      [own, other] = onDevice ? [DEVICE_WRONG, HOST_WRONG] : [HOST_WRONG, DEVICE_WRONG];
    if (
      onDevice &&
      (mapping === undefined || pointer < mapping.start || pointer + size > mapping.start + mapping.size)
    ) {
      if (!this.omp.strand.kernel?.some(({ start }) => baseOf(start) === base) && mirror.mappings.length === 0)
        return address;
      this.report({ kind: 'not mapped', pointer, write, place: place() });
      return address;
    }
    const { memory } = this.machine,
      marks = memory.bytes.subarray(mirror.marks + address - base, mirror.marks + address - base + size),
      isWrong = (mark: number): boolean => (mark & own) !== 0;
    if (write) this.mark(pointer, size, () => other);
    else if (size > LARGEST_SCALAR ? marks.every(isWrong) : isWrong(marks[0]))
      this.report({ kind: onDevice ? 'stale on device' : 'stale on host', pointer, write, place: place() });
    if (mapping === undefined) return address;
    const moved = mapping.copy + (pointer - mapping.start);
    if (write) memory.touch(moved, size);
    return moved;
  }
}

/** A launch that fails has the program call the kernel's body itself. */
export function deviceHandlers(device: () => Device | undefined): Handlers {
  return {
    launchKernel: ({ record, ...list }) => {
      device()?.launch(record, list);
      return 1;
    },
    enterData: (list) => void device()?.enter(list),
    exitData: (list) => device()?.exitData(list),
    updateData: (list) => device()?.update(list),
  };
}
