// The C++ runtime and the parts of libstdc++ that are compiled into the library, by their mangled names.
// `_ZNK` starts a const member. A member that returns a class takes the result's address before `this`.
import type { LibraryEffect } from './effect.js';
import {
  bytes,
  changes,
  count,
  deep,
  handle,
  input,
  pure,
  reads,
  readsRest,
  returnsFirst,
  type Row,
  writes,
} from './rows.js';

const exception = 'St\\d+([a-z]+_error|exception|bad_[a-z_]+|invalid_argument|out_of_range)';

const runtime: Row[] = [
  [/^_Zn[wa]m(St11align_val_t)?(RKSt9nothrow_t)?$/, { allocates: { size: count(0) } }],
  [/^_Zd[la]Pvm?(St11align_val_t)?(RKSt9nothrow_t)?$/, { frees: 0 }],
  ['__cxa_allocate_exception', { allocates: { size: count(0) } }],
  // An exception is caught by the thread that threw it. The evaluator knows which ones others may hold too.
  ['__cxa_begin_catch __cxa_get_exception_ptr', { returns: 'thread-local' }],
  ['__cxa_throw', { exits: true, throws: true, retains: [0, 2] }],
  ['__cxa_rethrow __cxa_bad_cast __cxa_bad_typeid __cxa_throw_bad_array_new_length', { exits: true, throws: true }],
  [/^_ZSt\d+(__throw_|rethrow_exception)/, { exits: true, throws: true }],
  ['_Unwind_Resume', { exits: true, throws: true }],
  ['_ZSt9terminatev __cxa_pure_virtual __cxa_deleted_virtual __cxa_call_unexpected', { exits: true }],
  [/^_ZSt21__glibcxx_assert_fail/, { exits: true }],
  ['__cxa_end_catch __cxa_free_exception __gxx_personality_v0', { throws: false }],
  // An `exception_ptr` counts its references atomically.
  ['_ZSt17current_exceptionv', { allocates: { into: 0 } }],
  [/^_ZNSt15__exception_ptr13exception_ptr(9_M_addref|10_M_release)Ev$/, reads(bytes(0, 8))],
  ['_ZSt18uncaught_exceptionv _ZSt19uncaught_exceptionsv', {}],
  // The destructor runs after `main`, or after the thread's last region.
  ['__cxa_atexit __cxa_thread_atexit', { retains: [0] }],
  ['__dynamic_cast', { ...reads(bytes(0, 8)), returns: { into: 0 } }],
  [new RegExp(`^_ZN${exception}C[12]ERKNSt7__cxx11`), { ...writes(bytes(0, 16)), ...reads(deep(1)) }],
  [new RegExp(`^_ZN${exception}[CD][012]E`), { ...writes(bytes(0, 8)), ...readsRest(1) }],
  [new RegExp(`^_ZNK${exception}4whatEv$`), { ...reads(bytes(0, 8)), returns: 'static' }],
  [/^_ZNSaI[cw]E[CD][12]E/, {}],
  [/^_ZNSt6chrono3_V212(system|steady)_clock3nowEv$/, input],
  ['_ZNSt6thread20hardware_concurrencyEv', input],
  ['_ZNSt3_V215system_categoryEv _ZNSt3_V216generic_categoryEv _ZSt17iostream_categoryv', { returns: 'static' }],
  ['_ZNSt13random_device9_M_getvalEv _ZNSt13random_device7_M_finiEv', { ...writes(bytes(0, 8)), ...input }],
  [/^_ZNSt13random_device7_M_initE/, { ...writes(0), ...reads(deep(1)) }],
];

const treeNode = 32;
const listNode = 16;
const tree = (...args: number[]): LibraryEffect => ({ links: { args, offsets: [8, 16, 24] } });
const list = (...args: number[]): LibraryEffect => ({
  ...writes(...args.map((arg) => bytes(arg, listNode))),
  links: { args, offsets: [0, 8] },
});

// Every change to a tree writes its header, which every search reads, so the nodes in between need no mention.
const containers: Row[] = [
  [/^_ZSt18_Rb_tree_(in|de)crement/, { ...reads(bytes(0, treeNode)), ...tree(0) }],
  [
    /^_ZSt29_Rb_tree_insert_and_rebalance/,
    { ...writes(bytes(1, treeNode), bytes(2, treeNode), bytes(3, treeNode)), ...tree(1, 2, 3) },
  ],
  [/^_ZSt28_Rb_tree_rebalance_for_erase/, { ...writes(bytes(0, treeNode), bytes(1, treeNode)), ...tree(0, 1) }],
  [/^_ZNSt8__detail15_List_node_base(7_M_hook|4swap)E/, list(0, 1)],
  [/^_ZNSt8__detail15_List_node_base(9_M_unhook|10_M_reverse)E/, list(0)],
  [/^_ZNSt8__detail15_List_node_base11_M_transferE/, list(0, 1, 2)],
  // These are const, but they update a mutable member.
  [/^_ZNKSt8__detail20_Prime_rehash_policy(14_M_need_rehash|11_M_next_bkt)E/, writes(bytes(0, 16))],
  [/^_ZSt11_Hash_bytesPKvmm$/, reads(bytes(0, count(1)))],
  ['_ZNSt19_Sp_make_shared_tag5_S_eqERKSt9type_info', pure],
];

const stringSize = 32;

function member(qualifier: 'K' | '' | 'K?', name: string): RegExp {
  return new RegExp(`^_ZN${qualifier}St7__cxx1112basic_stringI[cw]St11char_traitsI[cw]ESaI[cw]EE(${name})`);
}

function rewrites(...args: number[]): LibraryEffect {
  return {
    ...writes(...args.flatMap((arg) => [bytes(arg, stringSize), deep(arg)])),
    renews: args,
  };
}

const constructs: LibraryEffect = { ...writes(bytes(0, stringSize)), renews: [0] };
const text = (...args: number[]): LibraryEffect => reads(...args.flatMap((arg) => [bytes(arg, stringSize), deep(arg)]));
const exchanges: LibraryEffect = { moves: [0, 1].map((to) => ({ to, from: 1 - to, what: 'pointer' })) };
/**
 * The rows for a string's constructors and modifiers stand in for their bodies. Each string then has characters of its
 * own at any one time, where the bodies would point it into itself. A move or a swap passes them on.
 */
const whole: LibraryEffect = { replacesBody: true };
const modifies: LibraryEffect = { ...rewrites(0), ...returnsFirst, ...whole };
const modifier =
  '(aS|pL|6append|6assign|6insert|5erase|7replace|9push_back|8pop_back|5clear|6resize|7reserve|13shrink_to_fit)E';

const strings: Row[] = [
  [member('', '9_M_createE'), { ...writes(bytes(1, 8)), allocates: {} }],
  [member('', '7_M_dataEP'), { stores: [{ at: 0, into: [1] }] }],
  [member('', '12_Alloc_hiderC[12]E'), { stores: [{ at: 0, into: [1] }] }],
  [member('K?', '13_M_local_dataE'), { returns: { into: 0 } }],
  [member('K?', '16_M_get_allocatorE'), returnsFirst],
  [member('K', '13get_allocatorE'), {}],
  [member('', '(7_S_copy|7_S_move|13_S_copy_chars)E'), { ...writes(0), ...reads(1) }],
  [member('', '9_S_assignE'), writes(0)],
  [member('', '10_S_compareE'), pure],
  [
    member('K?', '(ix|2at|4data|5c_str|7_M_data|5begin|6cbegin|3end|4cend|5front|4back)E'),
    { ...reads(bytes(0, stringSize)), returnsData: 0 },
  ],
  [member('K', '(4size|6length|5empty|8capacity|8max_size|11_M_is_local)E'), reads(bytes(0, stringSize))],
  [member('K', '6substrE'), { ...constructs, ...text(1), ...whole }],
  [member('K', '4copyE'), { ...text(0), ...writes(bytes(1, count(2))) }],
  [member('K', '\\d+(r?find\\w*|compare)ERKS4_'), text(0, 1)],
  [member('K', '7compareEmmRKS4_'), text(0, 3)],
  [member('K', '\\d+(r?find\\w*|compare|_M_check\\w*|_M_limit|_M_disjunct)E'), { ...text(0), ...readsRest(1) }],
  [
    member('', 'C[12]EOS4_'),
    { ...writes(bytes(0, stringSize), bytes(1, stringSize)), renews: [0], takesText: 1, ...whole },
  ],
  [member('', 'C[12]ERKS4_'), { ...constructs, ...text(1), ...whole }],
  [member('', 'C[12](E|IS3_EE)(PK[cw]|St16initializer_list)'), { ...constructs, ...reads(1), ...whole }],
  [member('', 'C[12](E|IS3_EE)(v|m[cw]|RKS3_)'), { ...constructs, ...whole }],
  [member('', 'C[12][EI]|12_M_construct'), { ...constructs, ...readsRest(1) }],
  [member('', 'D[12]E'), { ...writes(bytes(0, stringSize), deep(0)), ...whole }],
  [member('', '10_M_disposeE|10_M_destroyE'), writes(bytes(0, stringSize), deep(0))],
  [member('', '(aS|6assign)EOS4_'), { ...modifies, ...rewrites(0, 1), takesText: 1 }],
  [
    member('', '4swapE'),
    { ...modifies, ...writes(bytes(0, stringSize), bytes(1, stringSize)), ...exchanges, renews: [0, 1] },
  ],
  [member('', '9_M_assignERKS4_'), { ...rewrites(0), ...text(1) }],
  [member('', `${modifier}RKS4_`), { ...modifies, ...text(1) }],
  [member('', `${modifier}mRKS4_`), { ...modifies, ...text(2) }],
  [member('', `${modifier}mmRKS4_`), { ...modifies, ...text(3) }],
  [member('', '(5erase|6insert)EN9__gnu_cxx'), { ...rewrites(0), returnsData: 0 }],
  [member('', `${modifier}(?!.*S4_)`), { ...modifies, ...readsRest(1) }],
  [member('', '\\d+_M_[a-z_]+E(?!.*S4_)'), { ...rewrites(0), ...readsRest(1), ...returnsFirst }],
];

/** Every stream is larger, and its input and output halves both start within these bytes. */
export const STREAM_SIZE = 32;

const uses: LibraryEffect = { stream: 0, replacesBody: true };
const chains: LibraryEffect = { ...uses, ...returnsFirst };
const inspects: LibraryEffect = { ...reads(bytes(0, STREAM_SIZE)), ...input, replacesBody: true, throws: false };
const streamClass =
  '(St1[34]basic_[io]?fstream|St7__cxx111[89]basic_[io]?stringstream)I[cw]St11char_traitsI[cw]E(SaI[cw]E)?E';
const buffer = '(St13basic_filebuf|St7__cxx1115basic_stringbuf|St15basic_streambuf|St12__basic_file)I';
const inserter = '^_ZStlsI[cw]?St11char_traitsI[cw]E(SaI[cw]E)?ERSt13basic_ostreamI\\w+?ES\\d_';
const extractor = '^_ZStrsI[cw]?St11char_traitsI[cw]E(SaI[cw]E)?ERSt13basic_istreamI\\w+?ES\\d_';

const streams: Row[] = [
  [/^_ZNSt8ios_base4Init[CD][12]Ev$|^_ZSt21ios_base_library_initv$|^_ZNSt8ios_base15sync_with_stdioEb$/, {}],
  // The body, where there is one, shows which manipulator is called.
  ['_ZNSolsEPFRSoS_E _ZNSirsEPFRSiS_E', { stream: 0, ...returnsFirst }],
  [/^_ZNSo(lsE(?!PSt15)|9_M_insertI|3putE|5flushE|5seekpE)/, chains],
  [/^_ZNSo5writeE|^_ZSt16__ostream_insertI/, { ...chains, ...reads(bytes(1, count(2))) }],
  [/^_ZSt(4endl|4ends|5flush|2ws)I[cw]St11char_traits/, chains],
  [new RegExp(`${inserter}(PK[cah]|PKS?T_|PKS\\d_)$`), { ...chains, ...reads(1) }],
  [new RegExp(`${inserter}([cah]|S\\d_)$`), chains],
  // Only input and output may share a standard stream. `setw` and its kin write its format.
  [new RegExp(`${inserter}St\\d+_(Set|Reset)\\w+$`), { ...chains, ...writes(bytes(0, 8)) }],
  [new RegExp(`${inserter}RKNSt7__cxx1112basic_stringI`), { ...chains, ...text(1) }],
  [new RegExp(`${extractor}RNSt7__cxx1112basic_stringI`), { ...chains, ...rewrites(1) }],
  [/^_ZSt7getlineI[cw]St11char_traits/, { ...chains, ...rewrites(1) }],
  [new RegExp(`${extractor}R([cah]|S\\d_)$`), { ...chains, ...writes(bytes(1, 1)) }],
  [new RegExp(`${extractor}P([cah]|S\\d_)$`), { ...chains, ...writes(1) }],
  [/^_ZNSi(rsER|10_M_extractI)b/, { ...chains, ...writes(bytes(1, 1)) }],
  [/^_ZNSi(rsER|10_M_extractI)[st]/, { ...chains, ...writes(bytes(1, 2)) }],
  [/^_ZNSi(rsER|10_M_extractI)[ijf]/, { ...chains, ...writes(bytes(1, 4)) }],
  [/^_ZNSi(rsER|10_M_extractI)[lmxyd]/, { ...chains, ...writes(bytes(1, 8)) }],
  [/^_ZNSi(rsER|10_M_extractI)e/, { ...chains, ...writes(bytes(1, 16)) }],
  [/^_ZNSi(4read|7getline|3get)EPcl/, { ...chains, ...writes(bytes(1, count(2))) }],
  ['_ZNSi3getERc', { ...chains, ...writes(bytes(1, 1)) }],
  [/^_ZNSi(6ignore|5seekg|5unget|7putback)E/, chains],
  ['_ZNSi3getEv _ZNSi4peekEv _ZNSi5tellgEv _ZNSo5tellpEv _ZNKSi6gcountEv', { ...uses, ...input }],
  [/^_ZNKSt9basic_iosI[cw]St11char_traitsI[cw]EE(nt|cvb|4good|3eof|4fail|3bad|7rdstate|5widen|4fill)E/, inspects],
  [/^_ZNSt9basic_iosI[cw]St11char_traitsI[cw]EE(5clear|8setstate|4fill|10exceptions)E/, uses],
  [new RegExp(`^_ZNK?${streamClass}7is_openE`), inspects],
  [new RegExp(`^_ZNK${streamClass}3strEv`), { ...constructs, ...reads(bytes(1, STREAM_SIZE)), replacesBody: true }],
  [new RegExp(`^_ZN${streamClass}(C[12]|4open|3str)ERKNS`), { ...uses, ...text(1) }],
  [new RegExp(`^_ZN${streamClass}(C[12]|4open)EPKc`), { ...uses, ...reads(1) }],
  [new RegExp(`^_ZN${streamClass}(C1E(v|St13_Ios_Openmode)|D1Ev|5closeEv)$`), uses],
  [new RegExp(`^_ZN(${buffer}\\w+|St8ios_base|St6locale)(C[12]|D[12]|5close)Ev$`), writes(bytes(0, 8))],
  [new RegExp(`^_ZN${buffer}\\w+(4open|7_M_sync)E`), { ...writes(bytes(0, 8)), ...readsRest(1) }],
  [/^_ZNSt9basic_iosI[cw]St11char_traitsI[cw]EE4initE/, writes(bytes(0, 8))],
  ['_ZNKSt12__basic_fileIcE7is_openEv', inspects],
  ['_ZNKSt5ctypeIcE13_M_widen_initEv _ZNKSt6locale2id5_M_idEv', { throws: false }],
  [/^_ZNSolsEPSt15basic_streambuf/, { ...chains, ...writes(bytes(1, 8)) }],
  [
    /^_ZNSt9basic_iosI[cw]St11char_traitsI[cw]EE5imbueE/,
    { ...writes(bytes(0, 8), bytes(1, 8)), ...reads(bytes(2, 8)) },
  ],
  // A locale counts its references atomically, and its facets do not change.
  [/^_ZNSt6localeC[12]E(RKS_|PKc)$/, { ...writes(bytes(0, 8)), ...reads(1) }],
  ['_ZNSt6localeaSERKS_', { ...writes(bytes(0, 8)), ...reads(bytes(1, 8)), ...returnsFirst }],
  ['_ZNSt6locale7classicEv', { returns: 'static' }],
  ['_ZNSt6locale6globalERKS_', { ...writes(bytes(0, 8)), ...reads(bytes(1, 8)), ...changes('locale') }],
];

// All mutexes come down to pthread's, whose calls do not show which are recursive.
const takes: LibraryEffect = { locks: 0, ...handle(0, 'uses'), replacesBody: true, throws: false };
const takesAll = (locksAll: 'mutexes' | 'guards'): LibraryEffect => ({ locksAll, replacesBody: true, throws: false });
const mutex = 'St\\d+(recursive_|timed_|recursive_timed_|shared_|shared_timed_)?mutex';
const repeated = 'S\\d*_';
const allOf = (type: string): RegExp => new RegExp(`^_ZSt4lockI${type}(${type}|${repeated}|J)+EEvRT_RT0_DpRT1_$`);

const mutexes: Row[] = [
  ['_ZNSt5mutex4lockEv _ZNSt11timed_mutex4lockEv', { ...takes, lockMode: 'plain' }],
  ['_ZNSt15recursive_mutex4lockEv _ZNSt21recursive_timed_mutex4lockEv', takes],
  ['_ZNSt22__shared_mutex_pthread11lock_sharedEv', { ...takes, lockMode: 'shared' }],
  [allOf(mutex), takesAll('mutexes')],
  [allOf(`(St11unique_lock|${repeated})I${mutex}E`), takesAll('guards')],
];

export const cxx: Row[] = [...runtime, ...containers, ...strings, ...streams, ...mutexes];
