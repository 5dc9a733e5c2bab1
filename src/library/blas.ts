// Common BLAS routines, under their Fortran and CBLAS names. They are taken to be thread-safe. A routine touches just
// the elements that its dimensions name, so calls on different tiles or columns of one matrix do not conflict.
import type { Choice, LibraryEffect, Operand } from './effect.js';
import type { Row } from './rows.js';

/**
 * The parameters in order, then the arrays: `x(n)` is a vector and `a(m,n)` a matrix, each followed by its increment
 * or leading dimension. `!` marks one that is written. `trans?m:n` is `m` if the option is 'N' or 'L', and `/uplo`
 * keeps to a triangle, without the diagonal if `/diag` is 'U'.
 */
type Routine = [names: string, parameters: string, arrays: string];

const REAL = 'sd',
  COMPLEX = 'cz',
  ALL = REAL + COMPLEX;
const SIZES: Record<string, number> = { s: 4, d: 8, c: 8, z: 16 };
const OPTION = /^(trans[ab]?|uplo|diag|side)$/;

const routines: [precisions: string, ...Routine][] = [
  [ALL, 'axpy', 'n alpha x incx y incy', 'x(n) !y(n)'],
  [ALL, 'copy', 'n x incx y incy', 'x(n) !y(n)'],
  [ALL, 'swap', 'n x incx y incy', '!x(n) !y(n)'],
  [ALL, 'scal', 'n alpha x incx', '!x(n)'],
  [ALL, 'i*amax', 'n x incx', 'x(n)'],
  [REAL, 'dot', 'n x incx y incy', 'x(n) y(n)'],
  [REAL, 'nrm2 asum', 'n x incx', 'x(n)'],
  [REAL, 'rot', 'n x incx y incy alpha beta', '!x(n) !y(n)'],
  [ALL, 'gemv', 'trans m n alpha a lda x incx beta y incy', 'a(m,n) x(trans?n:m) !y(trans?m:n)'],
  [REAL, 'symv', 'uplo n alpha a lda x incx beta y incy', 'a(n,n)/uplo x(n) !y(n)'],
  [ALL, 'trmv trsv', 'uplo trans diag n a lda x incx', 'a(n,n)/uplo/diag !x(n)'],
  [REAL, 'ger', 'm n alpha x incx y incy a lda', 'x(m) y(n) !a(m,n)'],
  [COMPLEX, 'geru gerc', 'm n alpha x incx y incy a lda', 'x(m) y(n) !a(m,n)'],
  [REAL, 'syr', 'uplo n alpha x incx a lda', 'x(n) !a(n,n)/uplo'],
  [
    ALL,
    'gemm',
    'transa transb m n k alpha a lda b ldb beta c ldc',
    'a(transa?m:k,transa?k:m) b(transb?k:n,transb?n:k) !c(m,n)',
  ],
  [ALL, 'symm', 'side uplo m n alpha a lda b ldb beta c ldc', 'a(side?m:n,side?m:n)/uplo b(m,n) !c(m,n)'],
  [ALL, 'syrk', 'uplo trans n k alpha a lda beta c ldc', 'a(trans?n:k,trans?k:n) !c(n,n)/uplo'],
  [ALL, 'trmm trsm', 'side uplo transa diag m n alpha a lda b ldb', 'a(side?m:n,side?m:n)/uplo/diag !b(m,n)'],
];

function effectOf(parameters: string[], arrays: string, size: number, fortran: boolean): LibraryEffect {
  const position = (name: string): number => parameters.indexOf(name);
  const extent = (text: string): number | Choice => {
    const [option, plain, other] = text.split(/[?:]/).map(position);
    return text.includes('?') ? { option, plain, other } : option;
  };
  const operands = arrays.split(' ').map((text): Operand => {
    const [array, ...triangle] = text.split('/'),
      [name, ...extents] = array.replace(/[!)]/g, '').split(/[(,]/);
    const [uplo, diagonal] = triangle.map(position),
      arg = position(name);
    return { arg, writes: text.startsWith('!'), extents: extents.map(extent), step: arg + 1, uplo, diagonal };
  });
  const sizeOf = (name: string): number => (/^(alpha|beta)$/.test(name) ? size : OPTION.test(name) && fortran ? 1 : 4);
  // Fortran compilers add the length of each option after the arguments.
  const hidden = fortran ? parameters.filter((name) => OPTION.test(name)).length : 0,
    layout = parameters[0] === 'layout' ? 0 : undefined;
  return { algebra: { size, sizes: parameters.map(sizeOf), hidden, layout, operands } };
}

function rowsOf(precision: string, [names, parameters, arrays]: Routine): Row[] {
  const size = SIZES[precision],
    own = parameters.split(' '),
    layout = own.includes('lda') ? ['layout'] : [];
  return names.split(' ').flatMap((pattern): Row[] => {
    const name = pattern.includes('*') ? pattern.replace('*', precision) : precision + pattern;
    return [
      [`${name}_`, effectOf(own, arrays, size, true)],
      [`cblas_${name}`, effectOf([...layout, ...own], arrays, size, false)],
    ];
  });
}

let rows: Row[] | undefined;

/** The rows are only made for a program that calls something like one of them. */
export function blasEffect(name: string): LibraryEffect | undefined {
  if (!/^(cblas_\w+|i?[sdcz][a-z2]{3,4}_)$/.test(name)) return undefined;
  rows ??= routines.flatMap(([precisions, ...routine]) => [...precisions].flatMap((one) => rowsOf(one, routine)));
  return rows.find(([known]) => known === name)?.[1];
}
