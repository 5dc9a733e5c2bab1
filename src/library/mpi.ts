// Common MPI calls. They are taken to be thread-safe, as under MPI_THREAD_MULTIPLE, so only their buffers can race.
// A non-blocking call is taken to touch its buffer at once.
import type { LibraryEffect } from './effect.js';
import { bytes, input, reads, type Row, writes } from './rows.js';

/** A handle is an `int` in some implementations and a pointer in others; its first bytes stand for it. */
const scalar = (arg: number): { arg: number } => bytes(arg, 4);

/** Names without `MPI_`, and the number of arguments in C. */
const calls: [names: string, arity: number, effect: LibraryEffect][] = [
  ['Finalize', 0, {}],
  ['Barrier', 1, {}],
  ['Abort', 2, { exits: true }],
  ['Initialized Finalized Query_thread Is_thread_main', 1, writes(scalar(0))],
  ['Comm_free Type_commit Type_free Request_free Op_free Group_free Cancel', 1, writes(scalar(0))],
  ['Comm_rank Comm_size Comm_dup Comm_group Type_size Ibarrier', 2, writes(scalar(1))],
  ['Comm_split', 4, writes(scalar(3))],
  ['Comm_create Type_contiguous', 3, writes(scalar(2))],
  ['Type_vector', 5, writes(scalar(4))],
  ['Get_processor_name', 2, writes(0, scalar(1))],
  ['Get_count', 3, { ...reads(0), ...writes(scalar(2)) }],
  ['Dims_create', 3, writes(2)],
  ['Cart_create', 6, { ...reads(2, 3), ...writes(scalar(5)) }],
  ['Cart_coords', 4, writes(3)],
  ['Cart_rank', 3, { ...reads(1), ...writes(scalar(2)) }],
  ['Cart_shift', 5, writes(scalar(3), scalar(4))],
  ['Send Ssend Bsend Rsend', 6, reads(0)],
  ['Isend Issend Ibsend Irsend', 7, { ...reads(0), ...writes(scalar(6)) }],
  ['Recv Irecv', 7, writes(0, scalar(6))],
  ['Sendrecv', 12, { ...reads(0), ...writes(5, scalar(11)) }],
  ['Sendrecv_replace', 9, writes(0, scalar(8))],
  ['Probe', 4, writes(scalar(3))],
  ['Iprobe', 5, writes(scalar(3), scalar(4))],
  ['Wait', 2, writes(scalar(0), scalar(1))],
  ['Test', 3, writes(scalar(0), scalar(1), scalar(2))],
  ['Waitall', 3, writes(1, 2)],
  ['Waitany Testall', 4, writes(1, scalar(2), 3)],
  ['Bcast', 5, writes(0)],
  ['Reduce', 7, { ...reads(0), ...writes(1) }],
  ['Allreduce Scan Exscan', 6, { ...reads(0), ...writes(1) }],
  ['Iallreduce', 7, { ...reads(0), ...writes(1, scalar(6)) }],
  ['Gather Scatter', 8, { ...reads(0), ...writes(3) }],
  ['Allgather Alltoall', 7, { ...reads(0), ...writes(3) }],
  ['Gatherv', 9, { ...reads(0, 4, 5), ...writes(3) }],
  ['Allgatherv', 8, { ...reads(0, 4, 5), ...writes(3) }],
  ['Scatterv', 9, { ...reads(0, 1, 2), ...writes(4) }],
  ['Alltoallv', 9, { ...reads(0, 1, 2, 5, 6), ...writes(4) }],
];

/** Fortran passes every argument by address, and an error code after them. */
function fortranBinding(arity: number, effect: LibraryEffect): LibraryEffect {
  const named = new Set([...(effect.reads ?? []), ...(effect.writes ?? [])].map(({ arg }) => arg));
  const others = Array.from({ length: arity }, (_, arg) => arg).filter((arg) => !named.has(arg));
  return {
    ...effect,
    reads: [...(effect.reads ?? []), ...others.map(scalar)],
    writes: [...(effect.writes ?? []), scalar(arity)],
  };
}

export const mpi: Row[] = [
  ['MPI_Init', {}],
  ['MPI_Init_thread', writes(scalar(3))],
  ['mpi_init_', writes(scalar(0))],
  ['mpi_init_thread_', { ...reads(scalar(0)), ...writes(scalar(1), scalar(2)) }],
  ['MPI_Wtime MPI_Wtick mpi_wtime_ mpi_wtick_', input],
  ...calls.flatMap(([names, arity, effect]): Row[] => [
    [names.replace(/\w+/g, 'MPI_$&'), effect],
    [names.toLowerCase().replace(/\w+/g, 'mpi_$&_'), fortranBinding(arity, effect)],
  ]),
];
