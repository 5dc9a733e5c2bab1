// Common BLAS and LAPACK routines, under their Fortran, CBLAS and LAPACKE names. They are taken to be thread-safe. A
// routine touches just the elements that its dimensions name, so calls on different tiles of a matrix do not conflict.
import type { Extent, LibraryEffect, Operand } from './effect.js';
import { lapack, type Routine } from './lapack.js';

const REAL = 'sd',
  COMPLEX = 'cz',
  ALL = REAL + COMPLEX;
const SIZES: Record<string, number> = { s: 4, d: 8, c: 8, z: 16 };
const OPTION = /^(trans[ab]?|uplo|part|diag|side|job\w+|cmach)$/;
/** LAPACKE provides these itself. */
const WORKSPACE = /^(l?[ri]?work|info)$/;

const RANK_2K = 'a(trans?n:k,trans?k:n) b(trans?n:k,trans?k:n) !c(n,n)/uplo';

const blas: Routine[] = [
  [ALL, 'axpy', 'n alpha x incx y incy', 'x(n) !y(n)'],
  [ALL, 'copy', 'n x incx y incy', 'x(n) !y(n)'],
  [ALL, 'swap', 'n x incx y incy', '!x(n) !y(n)'],
  [ALL, 'scal', 'n alpha x incx', '!x(n)'],
  [ALL, 'i*amax', 'n x incx', 'x(n)'],
  [REAL, 'dot', 'n x incx y incy', 'x(n) y(n)'],
  [REAL, 'nrm2 asum', 'n x incx', 'x(n)'],
  [COMPLEX, 'dotu dotc', 'n x incx y incy', 'x(n) y(n)'],
  [COMPLEX, 'dotu_sub dotc_sub', 'n x incx y incy dot', 'x(n) y(n) !dot[]'],
  ['c', 's*nrm2 s*asum', 'n x incx', 'x(n)'],
  ['z', 'd*nrm2 d*asum', 'n x incx', 'x(n)'],
  ['c', 'sscal', 'n ralpha x incx', '!x(n)'],
  ['z', 'dscal', 'n ralpha x incx', '!x(n)'],
  [ALL, 'axpby', 'n alpha x incx beta y incy', 'x(n) !y(n)'],
  [REAL, 'rotg', 'a b c s', '!a[] !b[] !c[] !s[]'],
  [REAL, 'rot', 'n x incx y incy alpha beta', '!x(n) !y(n)'],
  [ALL, 'gemv', 'trans m n alpha a lda x incx beta y incy', 'a(m,n) x(trans?n:m) !y(trans?m:n)'],
  [ALL, 'symv hemv', 'uplo n alpha a lda x incx beta y incy', 'a(n,n)/uplo x(n) !y(n)'],
  [ALL, 'trmv trsv', 'uplo trans diag n a lda x incx', 'a(n,n)/uplo/diag !x(n)'],
  [REAL, 'ger', 'm n alpha x incx y incy a lda', 'x(m) y(n) !a(m,n)'],
  [COMPLEX, 'geru gerc', 'm n alpha x incx y incy a lda', 'x(m) y(n) !a(m,n)'],
  [REAL, 'syr', 'uplo n alpha x incx a lda', 'x(n) !a(n,n)/uplo'],
  [COMPLEX, 'her', 'uplo n ralpha x incx a lda', 'x(n) !a(n,n)/uplo'],
  [ALL, 'syr2 her2', 'uplo n alpha x incx y incy a lda', 'x(n) y(n) !a(n,n)/uplo'],
  [
    ALL,
    'gemm gemm3m',
    'transa transb m n k alpha a lda b ldb beta c ldc',
    'a(transa?m:k,transa?k:m) b(transb?k:n,transb?n:k) !c(m,n)',
  ],
  [ALL, 'symm hemm', 'side uplo m n alpha a lda b ldb beta c ldc', 'a(side?m:n,side?m:n)/uplo b(m,n) !c(m,n)'],
  [ALL, 'syrk', 'uplo trans n k alpha a lda beta c ldc', 'a(trans?n:k,trans?k:n) !c(n,n)/uplo'],
  [COMPLEX, 'herk', 'uplo trans n k ralpha a lda rbeta c ldc', 'a(trans?n:k,trans?k:n) !c(n,n)/uplo'],
  [ALL, 'syr2k', 'uplo trans n k alpha a lda b ldb beta c ldc', RANK_2K],
  [COMPLEX, 'her2k', 'uplo trans n k alpha a lda b ldb rbeta c ldc', RANK_2K],
  [ALL, 'trmm trsm', 'side uplo transa diag m n alpha a lda b ldb', 'a(side?m:n,side?m:n)/uplo/diag !b(m,n)'],
];

function extentOf(text: string, position: (name: string) => number): Extent {
  const [option, plain, other] = text.split(/[?:]/);
  if (text.includes('?'))
    return {
      kind: 'choice',
      option: position(option),
      plain: extentOf(plain, position),
      other: extentOf(other, position),
    };
  if (text === '*') return { kind: 'unknown' };
  if (/[&|]/.test(text))
    return { kind: text.includes('&') ? 'smaller' : 'larger', args: text.split(/[&|]/).map(position) };
  // A length of -1 asks how much workspace is needed, and the answer is written to its first element.
  const kind = text.endsWith('-') ? 'one less' : WORKSPACE.test(text) ? 'at least one' : 'argument';
  return { kind, arg: position(text.replace('-', '')) };
}

function effectOf(parameters: string[], arrays: string, precision: string, fortran: boolean): LibraryEffect {
  const position = (name: string): number => parameters.indexOf(name),
    optional = (name: string | undefined): number | undefined => (name === undefined ? name : position(name));
  const elementSize = (name: string): number =>
    name.startsWith('i') ? 4 : SIZES[precision] / (name.startsWith('r') && COMPLEX.includes(precision) ? 2 : 1);
  const operands = `${arrays} !info[]`.split(' ').flatMap((text): Operand[] => {
    const [, name = '', bracket, extents, uplo, diagonal, job] =
      /^!?(\w+)([([])(.*)[)\]](?:\/(\w+))?(?:\/(\w+))?(?:@(\w+))?$/.exec(text) ?? [];
    const arg = position(name);
    if (arg < 0) return [];
    return [
      {
        arg,
        writes: text.startsWith('!'),
        size: elementSize(name),
        extents: extents === '' ? [] : extents.split(',').map((extent) => extentOf(extent, position)),
        step: bracket === '(' ? arg + 1 : undefined,
        uplo: optional(uplo),
        diagonal: optional(diagonal),
        job: optional(job),
      },
    ];
  });
  const sizeOf = (name: string): number =>
    /^r?(alpha|beta)$/.test(name) ? elementSize(name) : OPTION.test(name) && fortran ? 1 : 4;
  // Fortran compilers add the length of each option after the arguments.
  const hidden = fortran ? parameters.filter((name) => OPTION.test(name)).length : 0,
    layout = parameters[0] === 'layout' ? 0 : undefined;
  return { algebra: { sizes: parameters.map(sizeOf), hidden, layout, operands } };
}

function find(routines: Routine[], name: string): [Routine, precision: string] | undefined {
  for (const routine of routines) {
    for (const precision of routine[0]) {
      const spelled = (one: string): string => (one.includes('*') ? one.replace('*', precision) : precision + one);
      if (routine[1].split(' ').some((one) => spelled(one) === name)) return [routine, precision];
    }
  }
  return undefined;
}

export function blasEffect(symbol: string): LibraryEffect | undefined {
  const match = /^(cblas_|LAPACKE_)(\w+?)(_work)?$/.exec(symbol) ?? /^()(i?[sdcz][a-z23]{3,6})_$/.exec(symbol);
  if (match === null) return undefined;
  const [, prefix, name, ownWorkspace] = match,
    found =
      (prefix === 'LAPACKE_' ? undefined : find(blas, name)) ?? (prefix === 'cblas_' ? undefined : find(lapack, name));
  if (found === undefined) return undefined;
  const [[, , list, arrays], precision] = found,
    all = list.split(' ');
  if (prefix === '') return effectOf(all, arrays, precision, true);
  const own = all.filter((one) => one !== 'info' && (Boolean(ownWorkspace) || !WORKSPACE.test(one)));
  return effectOf([...(own.some((one) => one.startsWith('ld')) ? ['layout'] : []), ...own], arrays, precision, false);
}
