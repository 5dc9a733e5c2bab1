// Common MPI calls. They are taken to be thread-safe, as under MPI_THREAD_MULTIPLE, so only their buffers can race.
// A non-blocking call touches its buffers when it starts, and again in the call that waits for it.
import type { LibraryEffect, Span } from './effect.js';
import { bytes, input, reads, type Row, writes } from './rows.js';

/** A handle is an `int` in some implementations and a pointer in others; its first bytes stand for it. */
const scalar = (arg: number): Span => bytes(arg, 4);
/** These bytes hold the source, the tag and the error in both MPICH and Open MPI. */
const status = (arg: number): Span => bytes(arg, 20);
const buffer = (arg: number, count = arg + 1): Span => bytes(arg, { args: [count], datatype: count + 1 });
const waits = (arg: number, count?: number): LibraryEffect => ({ completes: { arg, count, lost: 'anywhere' } });

/** Names without `MPI_`, and the number of arguments in C. */
type Routine = [names: string, arity: number, effect: LibraryEffect];

/** Each has a twin with an `I` in front, which takes a request after these arguments. */
const transfers: Routine[] = [
  ['Barrier', 1, {}],
  ['Send Ssend Bsend Rsend', 6, reads(buffer(0))],
  ['Bcast', 5, writes(buffer(0))],
  ['Reduce', 7, { ...reads(buffer(0, 2)), ...writes(buffer(1)) }],
  ['Allreduce Scan Exscan', 6, { ...reads(buffer(0, 2)), ...writes(buffer(1)) }],
  ['Reduce_scatter_block', 6, { ...reads(0), ...writes(buffer(1)) }],
  ['Reduce_scatter', 6, { ...reads(0, 2), ...writes(1) }],
  ['Gather', 8, { ...reads(buffer(0)), ...writes(3) }],
  ['Scatter', 8, { ...reads(0), ...writes(buffer(3)) }],
  ['Allgather Neighbor_allgather', 7, { ...reads(buffer(0)), ...writes(3) }],
  ['Alltoall Neighbor_alltoall', 7, { ...reads(0), ...writes(3) }],
  ['Gatherv', 9, { ...reads(buffer(0), 4, 5), ...writes(3) }],
  ['Allgatherv Neighbor_allgatherv', 8, { ...reads(buffer(0), 4, 5), ...writes(3) }],
  ['Scatterv', 9, { ...reads(0, 1, 2), ...writes(buffer(4)) }],
  ['Alltoallv Neighbor_alltoallv', 9, { ...reads(0, 1, 2, 5, 6), ...writes(4) }],
];

/** The request is the last argument. With `starts`, the transfer begins at once. */
function request(names: string, arity: number, effect: LibraryEffect, starts = true): Routine {
  const handle = arity - 1,
    binds = { handle, reads: effect.reads?.[0], writes: effect.writes?.[0] },
    now = starts ? effect : {};
  return [names, arity, { ...now, ...writes(...(now.writes ?? []), scalar(handle)), binds }];
}

const routines: Routine[] = [
  ...transfers,
  ...transfers.map(([names, arity, effect]) => request(names.toLowerCase().replace(/\w+/g, 'I$&'), arity + 1, effect)),
  request('Irecv', 7, writes(buffer(0))),
  request('Recv_init', 7, writes(buffer(0)), false),
  request('Send_init Ssend_init Bsend_init Rsend_init', 7, reads(buffer(0)), false),
  ['Start', 1, { ...writes(scalar(0)), ...waits(0) }],
  ['Startall', 2, { ...writes(1), ...waits(1, 0) }],
  ['Wait', 2, { ...writes(scalar(0), status(1)), ...waits(0) }],
  ['Test', 3, { ...writes(scalar(0), scalar(1), status(2)), ...waits(0) }],
  ['Waitall', 3, { ...writes(1, 2), ...waits(1, 0) }],
  ['Waitany', 4, { ...writes(1, scalar(2), status(3)), ...waits(1, 0) }],
  ['Testall', 4, { ...writes(1, scalar(2), 3), ...waits(1, 0) }],
  ['Testany', 5, { ...writes(1, scalar(2), scalar(3), status(4)), ...waits(1, 0) }],
  ['Waitsome Testsome', 5, { ...writes(1, scalar(2), 3, 4), ...waits(1, 0) }],
  ['Recv', 7, writes(buffer(0), status(6))],
  ['Sendrecv', 12, { ...reads(buffer(0)), ...writes(buffer(5), status(11)) }],
  ['Sendrecv_replace', 9, writes(buffer(0), status(8))],
  ['Probe', 4, writes(status(3))],
  ['Iprobe', 5, writes(scalar(3), status(4))],
  ['Get_count Get_elements', 3, { ...reads(status(0)), ...writes(scalar(2)) }],
  ['Reduce_local', 5, { ...reads(buffer(0, 2)), ...writes(buffer(1)) }],
  ['Finalize', 0, {}],
  ['Abort', 2, { exits: true }],
  ['Initialized Finalized Query_thread Is_thread_main', 1, writes(scalar(0))],
  ['Comm_free Type_commit Type_free Request_free Op_free Group_free Cancel', 1, writes(scalar(0))],
  ['Comm_rank Comm_size Comm_dup Comm_group Type_size Group_rank Group_size Error_class', 2, writes(scalar(1))],
  ['Comm_split', 4, writes(scalar(3))],
  ['Comm_split_type Type_vector Type_create_hvector', 5, writes(scalar(4))],
  ['Comm_create Comm_compare Type_contiguous', 3, writes(scalar(2))],
  ['Group_incl Group_excl', 4, { ...reads(2), ...writes(scalar(3)) }],
  ['Get_processor_name', 2, writes(0, scalar(1))],
  ['Error_string', 3, writes(1, scalar(2))],
  ['Get_version', 2, writes(scalar(0), scalar(1))],
  ['Dims_create', 3, writes(2)],
  ['Cart_create', 6, { ...reads(2, 3), ...writes(scalar(5)) }],
  ['Cart_coords', 4, writes(3)],
  ['Cart_get', 5, writes(2, 3, 4)],
  ['Cart_rank Cart_sub', 3, { ...reads(1), ...writes(scalar(2)) }],
  ['Cart_shift', 5, writes(scalar(3), scalar(4))],
  ['File_read_at File_read_at_all', 6, writes(buffer(2), status(5))],
  ['File_write_at File_write_at_all', 6, { ...reads(buffer(2)), ...writes(status(5)) }],
];

/** Fortran passes every argument by address, and an error code after them. */
function fortranBinding(arity: number, effect: LibraryEffect): LibraryEffect {
  const { reads: read = [], writes: written = [], binds } = effect;
  const named = new Set([...read, ...written, binds?.reads, binds?.writes].map((span) => span?.arg));
  const others = Array.from({ length: arity }, (_, arg) => arg).filter((arg) => !named.has(arg));
  return { ...effect, ...reads(...read, ...others.map(scalar)), ...writes(...written, scalar(arity)) };
}

/** A buffer that starts at `&a[0][0]` may take in all rows. */
function withFlatBuffers(effect: LibraryEffect): LibraryEffect {
  const flat = (spans: Span[] = []): Span[] => spans.map((span) => ({ ...span, flat: true }));
  return { ...effect, reads: flat(effect.reads), writes: flat(effect.writes) };
}

export const mpi: Row[] = [
  ['MPI_Init MPI_Comm_c2f MPI_Comm_f2c', {}],
  ['MPI_Init_thread', writes(scalar(3))],
  ['mpi_init_', writes(scalar(0))],
  ['mpi_init_thread_', { ...reads(scalar(0)), ...writes(scalar(1), scalar(2)) }],
  ['MPI_Wtime MPI_Wtick mpi_wtime_ mpi_wtick_', input],
  ...routines.flatMap(([names, arity, effect]): Row[] => [
    [names.replace(/\w+/g, 'MPI_$&'), withFlatBuffers(effect)],
    [names.toLowerCase().replace(/\w+/g, 'mpi_$&_'), fortranBinding(arity, withFlatBuffers(effect))],
  ]),
];
