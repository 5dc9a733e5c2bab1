// Fortran's intrinsics whose result is an array. The caller hands in an unallocated descriptor for it.
import type { Natives } from '../machine/host.js';
import { unsupported } from '../machine/stop.js';
import type { Access } from './access.js';
import { Descriptor } from './descriptor.js';

/** `valueAt` is given the position in array element order. */
function produce(access: Access, pointer: number, extents: number[], valueAt: (position: number) => number): void {
  const result = new Descriptor(access, pointer);
  if (result.rank !== extents.length || !result.isNumber) unsupported('an array intrinsic on this type');
  extents.forEach((extent, dimension) => result.setBounds(dimension, 1, extent));
  result.allocate();
  result.elements().forEach((element, position) => result.setValueAt(element, valueAt(position)));
}

function sum(count: number, term: (index: number) => number): number {
  let total = 0;
  for (let index = 0; index < count; index++) total += term(index);
  return total;
}

const product = (extents: number[]): number => extents.reduce((total, extent) => total * extent, 1);

export function arrayNatives(access: Access): Natives {
  const read = (pointer: number, mask = 0): { extents: number[]; values: number[] } => {
    const array = new Descriptor(access, pointer);
    if (mask !== 0) unsupported('an array intrinsic with a mask');
    return { extents: array.extents, values: array.elements().map((element) => array.valueAt(element)) };
  };
  const multiply: Natives[string] = (result, first, second) => {
    const [left, right] = [read(first), read(second)];
    const [inner] = right.extents;
    const rows = left.values.length / inner;
    access.machine.charge(rows * right.values.length);
    produce(access, result, [...left.extents.slice(0, -1), ...right.extents.slice(1)], (at) =>
      sum(inner, (k) => left.values[(at % rows) + k * rows] * right.values[k + Math.floor(at / rows) * inner]),
    );
  };
  const locate =
    (sign: number): Natives[string] =>
    (result, array, _kind, _file, _line, mask, back) => {
      const { extents, values } = read(array, mask);
      const beats = (value: number, best: number): boolean =>
        sign * value > sign * best || (back !== 0 && value === best);
      const found = values.reduce((best, value, at) => (beats(value, values[best]) ? at : best), 0);
      produce(access, result, [extents.length], (dimension) =>
        values.length === 0 ? 0 : (Math.floor(found / product(extents.slice(0, dimension))) % extents[dimension]) + 1,
      );
    };
  const natives: Natives = {
    Transpose: (result, matrix) => {
      const {
        extents: [rows, columns],
        values,
      } = read(matrix);
      produce(access, result, [columns, rows], (at) => values[Math.floor(at / columns) + (at % columns) * rows]);
    },
    SumDim: (result, array, dimension, _file, _line, mask) => {
      const { extents, values } = read(array, mask);
      const [stride, length] = [product(extents.slice(0, dimension - 1)), extents[dimension - 1]];
      produce(access, result, extents.toSpliced(dimension - 1, 1), (at) =>
        sum(length, (k) => values[(at % stride) + (k + Math.floor(at / stride) * length) * stride]),
      );
    },
  };
  for (const kind of ['Integer4', 'Integer8', 'Real4', 'Real8']) {
    natives[`Matmul${kind}${kind}`] = multiply;
    natives[`Maxloc${kind}`] = locate(1);
    natives[`Minloc${kind}`] = locate(-1);
  }
  return natives;
}
