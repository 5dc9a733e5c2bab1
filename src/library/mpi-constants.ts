// The constants of MPI that decide which memory a call touches, as MPICH and Open MPI define them.

/** By their sizes, on the 64-bit targets that are supported. */
const DATATYPES: Record<number, string> = {
  1: 'byte packed char signed_char unsigned_char character integer1 int8_t uint8_t c_bool cxx_bool',
  2: 'short unsigned_short integer2 int16_t uint16_t',
  4: 'int unsigned float integer integer4 real real4 logical int32_t uint32_t',
  8: `long unsigned_long long_long long_long_int unsigned_long_long double double_precision real8 integer8 complex
    complex8 int64_t uint64_t aint offset count c_float_complex 2int 2integer 2real float_int`,
  16: 'long_double real16 complex16 double_complex c_double_complex 2double_precision double_int long_int',
  32: 'complex32',
};

/** The handles in Open MPI's `mpif.h`, from 1 on. */
const OPEN_MPI_FORTRAN = `byte packed ub lb character logical integer integer1 integer2 integer4 integer8 integer16 real
  real4 real8 real16 double_precision complex complex8 complex16 complex32 double_complex 2real 2double_precision
  2integer`.split(/\s+/);

/** MPICH's handle for a predefined type starts with this byte, and has the type's size in its second lowest. */
const MPICH_PREDEFINED = 0x4c;

function sizeOfNamed(name: string | undefined): number | undefined {
  const entry = Object.entries(DATATYPES).find(([, names]) => names.split(/\s+/).some((known) => known === name));
  return entry && Number(entry[0]);
}

/** The bytes of a predefined type. Its handle is a number, or in Open MPI's C binding the address of a symbol. */
export function datatypeSize(handle: number | string): number | undefined {
  if (typeof handle === 'string') return sizeOfNamed(/^ompi_mpi_(\w+)$/.exec(handle)?.[1]);
  return handle >>> 24 === MPICH_PREDEFINED ? (handle >>> 8) & 0xff : sizeOfNamed(OPEN_MPI_FORTRAN[handle - 1]);
}

/** A handle for the type of that name from which `datatypeSize` can tell its size. `number` makes it distinct. */
export function datatypeHandle(name: string, number: number): number {
  return (MPICH_PREDEFINED << 24) + ((sizeOfNamed(name) ?? 0) << 8) + number;
}

/** Whether a Fortran variable, such as `MPI_STATUS_IGNORE`, is only there to have its address recognised. */
export function isPlaceholder(symbol: string): boolean {
  return /^(mpi_fortran_\w+|mpipriv[12]_|mpifcmb\d_|_QMmpi\w*Empi_(\w+_ignore|in_place|bottom))$/.test(symbol);
}
