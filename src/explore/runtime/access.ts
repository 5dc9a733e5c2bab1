// How library functions reach the program's memory. Their accesses are checked like the program's own, and count
// as made by the call.
import { Kind } from '../machine/heap.js';
import { getLong, getPointer, setLong, setPointer } from '../machine/integers.js';
import type { Machine } from '../machine/machine.js';
import { baseOf, pointerTo } from '../machine/memory.js';
import { NO_SITE } from '../machine/places.js';
import { crash } from '../machine/stop.js';

const TICK = 1e-3;

export class Access {
  readonly machine: Machine;
  readonly bytes: Buffer;
  readonly view: DataView;
  private readonly clock: number;

  constructor(machine: Machine) {
    this.machine = machine;
    this.bytes = machine.memory.bytes;
    this.view = machine.memory.view;
    this.clock = machine.globals.reserve(4);
  }

  /** These two give an address. */
  read(pointer: number, size: number): number {
    this.machine.charge(2 + (size >> 2));
    return this.machine.memory.read(pointer, size < 0 ? Infinity : size, NO_SITE, this.machine.place);
  }

  write(pointer: number, size: number): number {
    this.machine.charge(2 + (size >> 2));
    return this.machine.memory.write(pointer, size < 0 ? Infinity : size, NO_SITE, this.machine.place);
  }

  integer(pointer: number, size: number): number {
    const address = this.read(pointer, size);
    return size === 8 ? Number(getLong(this.view, address)) : this.bytes.readIntLE(address, size);
  }

  setInteger(pointer: number, size: number, value: number): void {
    const address = this.write(pointer, size);
    if (size === 8) setLong(this.view, address, Math.trunc(value));
    else for (let byte = 0; byte < size; byte++) this.bytes[address + byte] = value >> (8 * byte);
  }

  real(pointer: number, size: number): number {
    const address = this.read(pointer, size);
    return size === 4 ? this.view.getFloat32(address, true) : this.view.getFloat64(address, true);
  }

  setReal(pointer: number, size: number, value: number): void {
    const address = this.write(pointer, size);
    if (size === 4) this.view.setFloat32(address, value, true);
    else this.view.setFloat64(address, value, true);
  }

  pointer(pointer: number): number {
    return getPointer(this.view, this.read(pointer, 8));
  }

  setPointer(pointer: number, value: number): void {
    setPointer(this.view, this.write(pointer, 8), value);
  }

  /** These two are for a library's own state, which it guards itself: nothing is checked. */
  peekInteger(pointer: number): number {
    const { memory } = this.machine;
    return memory.room(pointer) >= 4 ? this.view.getInt32(memory.addressOf(pointer), true) : 0;
  }

  pokeInteger(pointer: number, value: number): void {
    this.machine.memory.setWord(this.machine.memory.addressOf(pointer), value);
  }

  /** Of a C string, without reading it. One that does not end inside its object is one byte longer than fits. */
  lengthOf(pointer: number, limit = Infinity): number {
    const { memory } = this.machine;
    const start = memory.addressOf(pointer);
    const room = Math.min(memory.room(pointer), limit);
    let length = 0;
    while (length < room && this.bytes[start + length] !== 0) length++;
    return length;
  }

  /** One character for each byte. */
  string(pointer: number, limit = Infinity): string {
    const length = this.lengthOf(pointer, limit);
    const address = this.read(pointer, Math.min(length + 1, limit));
    return this.bytes.toString('latin1', address, address + length);
  }

  text(pointer: number, length: number): string {
    const address = this.read(pointer, length);
    return this.bytes.toString('latin1', address, address + length);
  }

  setText(pointer: number, text: string): number {
    this.bytes.write(text, this.write(pointer, text.length), 'latin1');
    return pointer;
  }

  newString(text: string): number {
    return this.setText(this.machine.allocate(text.length + 1, Kind.heap), text);
  }

  copy(to: number, from: number, size: number): number {
    if (size === 0) return to;
    this.machine.move(this.read(from, size), this.write(to, size), size);
    return to;
  }

  fill(pointer: number, byte: number, size: number): number {
    const address = this.write(pointer, size);
    this.bytes.fill(byte & 0xff, address, address + size);
    return pointer;
  }

  /** To another thread that still uses the block, freeing it is a write. */
  free(pointer: number): void {
    if (pointer === 0) return;
    const { heap } = this.machine;
    const base = baseOf(pointer);
    if (pointer !== pointerTo(base) || heap.kindOf(base) !== Kind.heap) crash('frees memory that it does not own');
    this.write(pointer, heap.sizeOf(base));
    this.machine.release(pointer);
  }

  /** Seconds. Time passes only by being looked at, so every run sees the same. */
  now(): number {
    const ticks = this.peekInteger(this.clock) + 1;
    this.pokeInteger(this.clock, ticks);
    return ticks * TICK;
  }
}
