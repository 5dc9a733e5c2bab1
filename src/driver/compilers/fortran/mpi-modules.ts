// The source of the modules `mpi` and `mpi_f08`, since flang cannot read those of an installation that another compiler
// built. Both bind to the external names of mpif.h, for which the table of library functions has rows.
import { datatypeHandle } from '../../../library/mpi-constants.js';

const POINT = 'buf count datatype dest tag comm';
const RECEIVE = 'buf count datatype source tag comm';
const SEND = 'sendbuf sendcount sendtype';
const VARYING = 'recvbuf recvcounts displs recvtype';
const FILE = 'buf count datatype';

/** Those with an `I` in front as well, which take a request after these arguments. */
const COLLECTIVES: Record<string, string> = {
  barrier: 'comm',
  bcast: 'buffer count datatype root comm',
  reduce: 'sendbuf recvbuf count datatype op root comm',
  'allreduce scan exscan': 'sendbuf recvbuf count datatype op comm',
  reduce_scatter: 'sendbuf recvbuf recvcounts datatype op comm',
  reduce_scatter_block: 'sendbuf recvbuf recvcount datatype op comm',
  'gather scatter': `${SEND} recvbuf recvcount recvtype root comm`,
  'allgather alltoall neighbor_allgather neighbor_alltoall': `${SEND} recvbuf recvcount recvtype comm`,
  gatherv: `${SEND} ${VARYING} root comm`,
  'allgatherv neighbor_allgatherv': `${SEND} ${VARYING} comm`,
  scatterv: 'sendbuf sendcounts displs sendtype recvbuf recvcount recvtype root comm',
  'alltoallv neighbor_alltoallv': 'sendbuf sendcounts sdispls sendtype recvbuf recvcounts rdispls recvtype comm',
  'alltoallw neighbor_alltoallw': 'sendbuf sendcounts sdispls sendtypes recvbuf recvcounts rdispls recvtypes comm',
  'send ssend bsend rsend': POINT,
};

/** Names without `MPI_`, and the standard's names for their arguments, which a call may use as keywords. */
const ROUTINES: Record<string, string> = {
  'init finalize': '',
  init_thread: 'required provided',
  'initialized finalized is_thread_main': 'flag',
  query_thread: 'provided',
  abort: 'comm errorcode',
  get_processor_name: 'name resultlen',
  get_version: 'version subversion',
  error_string: 'errorcode string resultlen',
  comm_rank: 'comm rank',
  comm_size: 'comm size',
  comm_free: 'comm',
  comm_dup: 'comm newcomm',
  comm_group: 'comm group',
  comm_create: 'comm group newcomm',
  comm_split: 'comm color key newcomm',
  comm_split_type: 'comm split_type key info newcomm',
  group_free: 'group',
  'group_incl group_excl': 'group n ranks newgroup',
  dims_create: 'nnodes ndims dims',
  cart_create: 'comm_old ndims dims periods reorder comm_cart',
  cart_coords: 'comm rank maxdims coords',
  cart_rank: 'comm coords rank',
  cart_shift: 'comm direction disp rank_source rank_dest',
  cart_sub: 'comm remain_dims newcomm',
  cart_get: 'comm maxdims dims periods coords',
  send_init: `${POINT} request`,
  recv: `${RECEIVE} status`,
  'irecv recv_init': `${RECEIVE} request`,
  sendrecv: `${SEND} dest sendtag recvbuf recvcount recvtype source recvtag comm status`,
  sendrecv_replace: 'buf count datatype dest sendtag source recvtag comm status',
  probe: 'source tag comm status',
  iprobe: 'source tag comm flag status',
  get_count: 'status datatype count',
  'start cancel request_free': 'request',
  startall: 'count array_of_requests',
  wait: 'request status',
  test: 'request flag status',
  waitall: 'count array_of_requests array_of_statuses',
  waitany: 'count array_of_requests index status',
  testall: 'count array_of_requests flag array_of_statuses',
  testany: 'count array_of_requests index flag status',
  'waitsome testsome': 'incount array_of_requests outcount array_of_indices array_of_statuses',
  'type_commit type_free': 'datatype',
  type_size: 'datatype size',
  type_contiguous: 'count oldtype newtype',
  'type_vector type_create_hvector': 'count blocklength stride oldtype newtype',
  type_indexed: 'count array_of_blocklengths array_of_displacements oldtype newtype',
  type_create_struct: 'count array_of_blocklengths array_of_displacements array_of_types newtype',
  type_create_subarray: 'ndims array_of_sizes array_of_subsizes array_of_starts order oldtype newtype',
  type_create_resized: 'oldtype lb extent newtype',
  type_get_extent: 'datatype lb extent',
  get_address: 'location address',
  op_free: 'op',
  'info_create info_free': 'info',
  info_set: 'info key value',
  file_open: 'comm filename amode info fh',
  'file_close file_sync': 'fh',
  file_set_view: 'fh disp etype filetype datarep info',
  'file_read file_write file_read_all file_write_all': `fh ${FILE} status`,
  'file_read_at file_write_at file_read_at_all file_write_at_all': `fh offset ${FILE} status`,
};

/** Declared without an interface, which is enough for a call without keywords and for an `only:` list. */
const EXTERNALS = `op_create sizeof pack unpack pack_size buffer_attach buffer_detach alloc_mem free_mem error_class
  get_library_version get_elements comm_compare comm_set_errhandler comm_get_attr comm_set_name comm_get_name
  comm_create_group group_rank group_size group_translate_ranks group_union type_dup type_create_hindexed
  type_create_indexed_block type_match_size topo_test cartdim_get dist_graph_create_adjacent reduce_local file_delete
  file_seek file_get_size file_set_size win_create win_allocate win_allocate_shared win_shared_query win_free win_fence
  win_lock win_unlock win_lock_all win_unlock_all win_flush win_sync put get accumulate fetch_and_op`;

/** By their type in `mpi_f08`. In `mpi` they are integers. They are distinct, and a datatype tells its size. */
const HANDLES: Record<string, string> = {
  comm: 'comm_world comm_self comm_null',
  datatype: `datatype_null byte packed character logical integer integer1 integer2 integer4 integer8 real real4 real8
    real16 double_precision complex complex8 complex16 complex32 double_complex 2real 2double_precision 2integer char
    int long long_long float double c_bool aint offset count`,
  op: 'op_null max min sum prod land band lor bor lxor bxor maxloc minloc replace no_op',
  group: 'group_null group_empty',
  request: 'request_null',
  info: 'info_null info_env',
  errhandler: 'errhandler_null errors_are_fatal errors_return',
  file: 'file_null',
  win: 'win_null',
  message: 'message_null',
};

const INTEGERS = `success=0 any_source=-1 any_tag=-1 proc_null=-2 root=-4 undefined=-32766 version=3 subversion=1
  thread_single=0 thread_funneled=1 thread_serialized=2 thread_multiple=3 status_size=6 source=1 tag=2 error=3
  address_kind=8 offset_kind=8 count_kind=8 integer_kind=4 max_processor_name=255 max_error_string=255
  max_object_name=63 max_library_version_string=255 max_info_key=35 max_info_val=255 bsend_overhead=128 tag_ub=0
  ident=0 congruent=1 similar=2 unequal=3 cart=1 graph=2 order_c=0 order_fortran=1 comm_type_shared=0 mode_create=1
  mode_rdonly=2 mode_wronly=4 mode_rdwr=8 mode_delete_on_close=16 mode_unique_open=32 mode_excl=64 mode_append=128
  mode_nocheck=1 seek_set=600 seek_cur=602 seek_end=604 lock_exclusive=1 lock_shared=2 err_other=16 err_unknown=14`;

const prefixed = (names: string): string[] => names.split(/\s+/).map((name) => `mpi_${name}`);

function routine(name: string, list: string): string {
  const dummies = [...list.split(' ').filter(Boolean), 'ierror'].join(', ');
  return `subroutine ${name}(${dummies})\ntype(*), dimension(*) :: ${dummies}\n!dir$ ignore_tkr\noptional ierror\nend`;
}

function routines(): string[] {
  const immediate = Object.entries(COLLECTIVES).map(([names, list]) => [
    names.replace(/\w+/g, 'i$&'),
    `${list} request`,
  ]);
  const all = [...Object.entries({ ...ROUTINES, ...COLLECTIVES }), ...immediate];
  return [
    'interface',
    ...all.flatMap(([names, list]) => prefixed(names).map((name) => routine(name, list))),
    'end interface',
    ...prefixed(EXTERNALS).map((name) => `external ${name}`),
    'real(8), external :: mpi_wtime, mpi_wtick',
    'integer(8), external :: mpi_aint_add, mpi_aint_diff',
    ...prefixed(INTEGERS).map((constant) => `integer, parameter :: ${constant}`),
    'integer :: mpi_bottom, mpi_in_place, mpi_errcodes_ignore(1), mpi_unweighted(1)',
  ];
}

function handles(declare: (type: string, name: string, value: number) => string): string[] {
  return Object.entries(HANDLES).flatMap(([type, names]) => {
    return prefixed(names).map((name, value) =>
      declare(`mpi_${type}`, name, type === 'datatype' ? datatypeHandle(name.slice('mpi_'.length), value) : value),
    );
  });
}

function comparisons(type: string): string[] {
  return Object.entries({ '==': 'eq', '/=': 'ne' }).map(([operator, word]) => {
    const body = `elemental logical function ${type}_${word}(a, b)\nimport\ntype(${type}), intent(in) :: a, b\nend`;
    return `interface operator(${operator})\n${body}\nend interface`;
  });
}

const MODULES: Record<string, () => string[]> = {
  mpi: () => [
    ...routines(),
    ...handles((_, name, value) => `integer, parameter :: ${name} = ${value}`),
    'integer :: mpi_status_ignore(mpi_status_size), mpi_statuses_ignore(mpi_status_size, 1)',
  ],
  mpi_f08: () => [
    ...routines(),
    ...prefixed(Object.keys(HANDLES).join(' ')).flatMap((type) => {
      return [`type, bind(c) :: ${type}\ninteger(4) :: mpi_val\nend type`, ...comparisons(type)];
    }),
    'type, bind(c) :: mpi_status\ninteger(4) :: mpi_source, mpi_tag, mpi_error, internal(3)\nend type',
    ...handles((type, name, value) => `type(${type}), parameter :: ${name} = ${type}(${value})`),
    'type(mpi_status) :: mpi_status_ignore, mpi_statuses_ignore(1)',
  ],
};

export function mpiModuleSource(name: string): string | undefined {
  return Object.hasOwn(MODULES, name) ? [`module ${name}`, ...MODULES[name](), 'end module\n'].join('\n') : undefined;
}
