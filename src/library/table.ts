// Looks up what a library function does. The rows are in one file per family.
import { blasEffect } from './blas.js';
import { cxx } from './cxx.js';
import type { LibraryEffect } from './effect.js';
import { fftwEffect } from './fftw.js';
import { fortran } from './fortran.js';
import { intrinsics } from './intrinsics.js';
import { libc } from './libc.js';
import { libm } from './libm.js';
import { mpi } from './mpi.js';
import { posix } from './posix.js';
import type { Row } from './rows.js';
import { stdio } from './stdio.js';

const families: Row[][] = [intrinsics, libc, libm, stdio, posix, cxx, fortran, mpi];

/** The rows that list names, and the answers found so far. */
let known: Map<string, LibraryEffect | undefined> | undefined;

/** A row is for a function without a body, unless it says `replacesBody`. */
export function effectOf(name: string): LibraryEffect | undefined {
  known ??= namedRows();
  if (!known.has(name))
    known.set(name, matchPattern(name) ?? blasEffect(name) ?? fftwEffect(name) ?? throughAlias(name));
  return known.get(name);
}

/** Whether it is a C or Fortran function of the table's. Such a function throws nothing, however it is declared. */
export function throwsNothing(name: string): boolean {
  return !name.startsWith('_Z') && !name.startsWith('__cxa_') && effectOf(name) !== undefined;
}

/** The calls that make the standard streams unsafe to share: all of them, or the one that gets another buffer. */
export const UNSYNCHRONISING = {
  all: '_ZNSt8ios_base15sync_with_stdioEb',
  one: ['c', 'w'].map(
    (char) => `_ZNSt9basic_iosI${char}St11char_traitsI${char}EE5rdbufEPSt15basic_streambufI${char}S1_E`,
  ),
};

/** Whether a global is one of the standard streams, on which the C++ standard allows concurrent input and output. */
export function isSynchronisedStream(globalName: string): boolean {
  return /^_ZSt\dw?(cout|cerr|clog|cin)$/.test(globalName);
}

function namedRows(): Map<string, LibraryEffect | undefined> {
  const rows = new Map<string, LibraryEffect | undefined>();
  for (const [functions, effect] of families.flat()) {
    if (typeof functions === 'string') for (const name of functions.split(/\s+/)) rows.set(name, effect);
  }
  return rows;
}

/** Most names belong to one family, and a pattern is only compiled when it is first tried. */
function familiesOf(name: string): Row[][] {
  if (name.startsWith('llvm.')) return [intrinsics];
  if (name.startsWith('_Z')) return /^_Z(N?K?S|[nd][wal])/.test(name) ? [cxx] : [];
  return name.startsWith('_Fortran') ? [fortran] : [libc, libm, posix];
}

function matchPattern(name: string): LibraryEffect | undefined {
  for (const family of familiesOf(name)) {
    for (const [functions, effect] of family) if (typeof functions !== 'string' && functions.test(name)) return effect;
  }
  return undefined;
}

/** Glibc's headers redirect some calls to variants. Those whose arguments move have rows of their own. */
function throughAlias(name: string): LibraryEffect | undefined {
  const match = /^(?:__isoc(?:99|23)_(\w+)|__(\w+)_(?:chk|finite)|([a-z_]+)64)$/.exec(name);
  const plain = match?.[1] ?? match?.[2] ?? match?.[3];
  return plain === undefined ? undefined : effectOf(plain);
}

const numberMovers = new RegExp(
  '^_ZNSt11char_traitsI[cw]E(4copy|4move)E|^_ZSt14__relocate_a_1I[bstijfde]{2}E|' +
    '^_ZNSt(11__copy_move|20__copy_move_backward)I\\w+?E(8__copy_m|13__copy_move_b)I(K?[bstijfde]){1,2}E',
);

/** Whether a function from the library's headers moves characters or narrow or real numbers, so never a pointer. */
export function movesNoPointers(name: string): boolean {
  return numberMovers.test(name);
}

/** Whether a field of one of the library's structures points to a block that no other object of its class shares. */
export function isOwningField(structure: string, field: number | undefined): boolean {
  return field === 0 && /std::_Vector_base<.*>::_Vector_impl_data(\.\d+)?$/.test(structure);
}

/**
 * Whether a field of one of the library's containers stands in for a node or for an array of buckets. Pointers to it
 * mix with those to the real ones, but nothing is ever reached through them beyond the field's own bytes.
 */
export function isSentinelField(structure: string, field: number): boolean {
  if (field === 0) return /std::(_Rb_tree_header|(__cxx11::)?_List_base<.*>::_List_impl)(\.\d+)?$/.test(structure);
  return (field === 2 || field === 5) && /^class\.std::_Hashtable(\.\d+)?$/.test(structure);
}

/** Whether it is `std::hash` of a pointer, whose result is never turned back into one. */
export function hashesPointer(name: string): boolean {
  return name.startsWith('_ZNKSt4hashIP');
}
