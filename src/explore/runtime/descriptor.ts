// A Fortran array descriptor, as flang lays it out: base address, element length, version, rank, type, attribute
// and flags, then the lower bound, extent and byte stride of each dimension.
import { Kind } from '../machine/heap.js';
import { unsupported } from '../machine/stop.js';
import type { Access } from './access.js';

const ELEMENT_SIZE = 8;
const RANK = 20;
const TYPE = 21;
const ATTRIBUTE = 22;
const DIMENSIONS = 24;
const DIMENSION_SIZE = 24;
const ALLOCATABLE = 2;

/** Type codes of ISO_Fortran_binding.h. */
const LAST_INTEGER = 24;
const FIRST_REAL = 27;
const LAST_REAL = 31;
const CHARACTER = 40;
const DERIVED = 42;

export class Descriptor {
  readonly pointer: number;
  readonly rank: number;
  readonly elementSize: number;
  private readonly type: number;
  private readonly access: Access;

  constructor(access: Access, pointer: number) {
    this.access = access;
    this.pointer = pointer;
    this.rank = access.integer(pointer + RANK, 1);
    this.type = access.integer(pointer + TYPE, 1);
    this.elementSize = access.integer(pointer + ELEMENT_SIZE, 8);
  }

  get base(): number {
    return this.access.pointer(this.pointer);
  }

  get isAllocatable(): boolean {
    return this.access.integer(this.pointer + ATTRIBUTE, 1) === ALLOCATABLE;
  }

  get isCharacter(): boolean {
    return this.type === CHARACTER;
  }

  get isReal(): boolean {
    return this.type >= FIRST_REAL && this.type <= LAST_REAL;
  }

  get isNumber(): boolean {
    return this.type <= LAST_INTEGER || this.isReal;
  }

  /** The type's description, if it is a derived type that has one. */
  get derivedType(): number {
    const hasAddendum = this.type === DERIVED && (this.access.integer(this.pointer + ATTRIBUTE + 1, 1) & 1) !== 0;
    return hasAddendum ? this.access.pointer(this.pointer + this.size) : 0;
  }

  /** Of the descriptor itself, without an addendum. */
  get size(): number {
    return DIMENSIONS + this.rank * DIMENSION_SIZE;
  }

  get extents(): number[] {
    return Array.from({ length: this.rank }, (_, dimension) => this.field(dimension, 1));
  }

  get count(): number {
    return this.extents.reduce((product, extent) => product * extent, 1);
  }

  lower(dimension: number): number {
    return this.field(dimension, 0);
  }

  setBounds(dimension: number, lower: number, upper: number): void {
    this.setField(dimension, 0, upper < lower ? 1 : lower);
    this.setField(dimension, 1, Math.max(upper - lower + 1, 0));
  }

  setElementSize(size: number): Descriptor {
    this.access.setInteger(this.pointer + ELEMENT_SIZE, 8, size);
    return new Descriptor(this.access, this.pointer);
  }

  allocate(): void {
    let stride = this.elementSize;
    this.extents.forEach((extent, dimension) => {
      this.setField(dimension, 2, stride);
      stride *= extent;
    });
    this.access.setPointer(this.pointer, this.access.machine.allocate(stride, Kind.heap));
  }

  deallocate(): void {
    this.access.free(this.base);
    this.access.setPointer(this.pointer, 0);
  }

  /** Pointers to the elements, in array element order. */
  elements(): number[] {
    this.access.machine.charge(4 * this.count);
    let pointers = [this.base];
    this.extents.forEach((extent, dimension) => {
      const stride = this.field(dimension, 2);
      const inner = pointers;
      pointers = [];
      for (let index = 0; index < extent; index++) for (const pointer of inner) pointers.push(pointer + index * stride);
    });
    return pointers;
  }

  valueAt(element: number): number {
    if (!this.isReal && this.elementSize > 8) unsupported('an intrinsic on elements of this type');
    return this.isReal ? this.access.real(element, this.elementSize) : this.access.integer(element, this.elementSize);
  }

  setValueAt(element: number, value: number): void {
    if (this.isReal) this.access.setReal(element, this.elementSize, value);
    else this.access.setInteger(element, this.elementSize, value);
  }

  private field(dimension: number, index: number): number {
    return this.access.integer(this.pointer + DIMENSIONS + dimension * DIMENSION_SIZE + 8 * index, 8);
  }

  private setField(dimension: number, index: number, value: number): void {
    this.access.setInteger(this.pointer + DIMENSIONS + dimension * DIMENSION_SIZE + 8 * index, 8, value);
  }
}
