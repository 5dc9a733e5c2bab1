// The C library without its streams and its mathematics: memory, strings, conversions, time and the process.
// A function has hidden state where POSIX says that it need not be thread-safe.
import type { LibraryEffect, Size, Span } from './effect.js';
import { bytes, changes, consults, count, input, pure, reads, returnsFirst, type Row, writes } from './rows.js';

const intoFirst: LibraryEffect = { returns: { into: 0 } };
const brokenDownTime = 56;
const wide = (arg: number): Size => ({ args: [arg], times: 4 });
const limited = (arg: number, atMost: number): Span => ({ arg, atMost });
const shiftState = (name: string, ifNull: number): LibraryEffect => ({ state: { name, access: 'write', ifNull } });
const options: LibraryEffect = { ...changes('getopt'), sets: ['optind', 'optarg', 'optopt'], ...input };

const memory: Row[] = [
  ['malloc valloc pvalloc _mm_malloc mkl_malloc MKL_malloc', { allocates: { size: count(0) } }],
  ['calloc', { allocates: { size: count(0, 1), zeroed: true } }],
  ['aligned_alloc memalign', { allocates: { size: count(1) } }],
  ['posix_memalign', { allocates: { size: count(2), into: 0 } }],
  ['realloc', { allocates: { size: count(1), keeps: 0 }, frees: 0 }],
  ['reallocarray', { allocates: { size: count(1, 2), keeps: 0 }, frees: 0 }],
  ['free cfree _mm_free mkl_free MKL_free', { frees: 0 }],
  ['malloc_usable_size malloc_trim mallopt madvise posix_madvise mlock munlock', {}],
  ['memcpy memmove', { copies: { to: 0, from: 1, size: count(2) }, ...returnsFirst }],
  ['mempcpy', { copies: { to: 0, from: 1, size: count(2) }, ...intoFirst }],
  ['bcopy', { copies: { to: 1, from: 0, size: count(2) } }],
  ['memset', { fills: { to: 0, value: 1, size: count(2) }, ...returnsFirst }],
  ['bzero explicit_bzero', writes(bytes(0, count(1)))],
  ['memcmp bcmp', reads(bytes(0, count(2)), bytes(1, count(2)))],
  ['memchr memrchr', { ...reads(bytes(0, count(2))), ...intoFirst }],
  ['rawmemchr', { ...reads(0), ...intoFirst }],
  ['memmem', { ...reads(bytes(0, count(1)), bytes(2, count(3))), ...intoFirst }],
  ['memccpy', { ...writes(limited(0, 3)), ...reads(limited(1, 3)), ...intoFirst }],
  ['wmemcpy wmemmove', { copies: { to: 0, from: 1, size: wide(2) }, ...returnsFirst }],
  ['wmemset', { ...writes(bytes(0, wide(2))), ...returnsFirst }],
  ['wmemcmp', reads(bytes(0, wide(2)), bytes(1, wide(2)))],
  ['qsort qsort_r', { ...writes(bytes(0, count(1, 2))), calls: [3], permutes: { arg: 0, elementSize: 2 } }],
  ['bsearch', { ...reads(bytes(1, count(2, 3))), calls: [4], returns: { into: 1 } }],
];

const strings: Row[] = [
  ['strlen wcslen', { ...reads(0), neverNegative: true }],
  ['atof', reads(0)],
  ['strnlen', reads(limited(0, 1))],
  ['atoi atol atoll', { ...reads(0), ...input }],
  ['strcmp strcasecmp strverscmp strcoll strspn strcspn wcscmp', reads(0, 1)],
  ['strncmp strncasecmp', reads(limited(0, 2), limited(1, 2))],
  ['strchr strrchr strchrnul index rindex basename', { ...reads(0), ...intoFirst }],
  ['strstr strcasestr strpbrk', { ...reads(0, 1), ...intoFirst }],
  ['strcpy', { ...writes({ arg: 0, text: { arg: 1 } }), ...reads(1), ...returnsFirst }],
  ['stpcpy', { ...writes({ arg: 0, text: { arg: 1 } }), ...reads(1), ...intoFirst }],
  ['strcat', { ...writes({ arg: 0, text: { arg: 1, appended: true } }), ...reads(1), ...returnsFirst }],
  ['strncat', { ...writes(0), ...reads(limited(1, 2)), ...returnsFirst }],
  ['wcscpy wcscat', { ...writes(0), ...reads(1), ...returnsFirst }],
  ['strncpy', { ...writes(bytes(0, count(2))), ...reads(limited(1, 2)), ...returnsFirst }],
  ['stpncpy', { ...writes(bytes(0, count(2))), ...reads(limited(1, 2)), ...intoFirst }],
  ['mbstowcs', { ...writes(bytes(0, wide(2))), ...reads(1) }],
  ['wcstombs', { ...writes(bytes(0, count(2))), ...reads(1) }],
  ['mbrtowc', { ...writes(bytes(0, 4), bytes(3, 8)), ...reads(limited(1, 2)), ...shiftState('mbrtowc', 3) }],
  ['mbrlen', { ...writes(bytes(2, 8)), ...reads(limited(0, 1)), ...shiftState('mbrlen', 2) }],
  ['wcrtomb', { ...writes(0, bytes(2, 8)), ...shiftState('wcrtomb', 2) }],
  ['strlcpy strlcat strxfrm', { ...writes(bytes(0, count(2))), ...reads(1) }],
  ['strdup __strdup', { ...reads(0), allocates: {} }],
  ['strndup', { ...reads(limited(0, 1)), allocates: {} }],
  [
    'strtol strtoll strtoul strtoull strtoimax strtoumax strtod strtof strtold strtod_l strtof_l strtol_l',
    { ...reads(0), ...writes(bytes(1, 8)), stores: [{ at: 1, into: [0] }], ...input },
  ],
  ['strtok', { ...reads(1), ...changes('strtok'), tokenises: { arg: 0 }, retains: [0] }],
  [
    'strtok_r',
    {
      ...writes(bytes(2, 8)),
      ...reads(1),
      tokenises: { arg: 0, cursor: 2 },
      stores: [{ at: 2, into: [0] }],
      returnsData: 2,
    },
  ],
  ['strsep', { ...writes({ arg: 0, deep: true }), ...reads(1), returnsData: 0 }],
  // Glibc, musl and macOS return constant text, or a buffer of the thread's own.
  ['strerror strsignal', { state: { name: 'strerror', access: 'write', rarely: true }, returns: 'static' }],
  ['ecvt fcvt', { ...writes(bytes(2, 4), bytes(3, 4)), ...changes('ecvt'), returns: 'static' }],
  ['strerror_r __xpg_strerror_r', { ...writes(bytes(1, count(2))), returns: { into: 1 } }],
  [/^(isw?(alnum|alpha|ascii|blank|cntrl|digit|graph|lower|print|punct|space|upper|xdigit)|tow?(lower|upper))$/, pure],
  ['__errno_location __ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc', { returns: 'thread-local' }],
  ['abs labs llabs imaxabs div ldiv lldiv ffs ffsl ffsll htonl htons ntohl ntohs __ctype_get_mb_cur_max', pure],
];

const randomNumbers: Row[] = [
  ['rand', { ...changes('rand'), ...input, neverNegative: true }],
  ['srand', changes('rand')],
  ['drand48 mrand48', { ...changes('drand48'), ...input }],
  ['lrand48', { ...changes('drand48'), ...input, neverNegative: true }],
  ['srand48', changes('drand48')],
  ['seed48 lcong48', { ...reads(0), ...changes('drand48'), returns: 'static' }],
  ['random', { ...input, neverNegative: true }],
  ['srandom arc4random arc4random_uniform', input],
  ['rand_r', { ...writes(bytes(0, 4)), ...input, neverNegative: true }],
  ['erand48 nrand48 jrand48', { ...writes(bytes(0, 6)), ...input }],
  ['drand48_r lrand48_r mrand48_r', writes(bytes(0, 24), bytes(1, 8))],
  ['srand48_r', writes(bytes(1, 24))],
];

const time: Row[] = [
  ['clock', input],
  ['difftime', pure],
  ['time', { ...writes(bytes(0, 8)), ...input }],
  ['gettimeofday', writes(bytes(0, 16), bytes(1, 8))],
  ['clock_gettime clock_getres getrlimit', writes(bytes(1, 16))],
  ['timespec_get', writes(bytes(0, 16))],
  ['times', { ...writes(bytes(0, 32)), ...input }],
  ['getrusage', writes(bytes(1, 144))],
  ['localtime gmtime', { ...reads(bytes(0, 8)), ...changes('localtime'), returns: 'static' }],
  ['ctime asctime', { ...reads(0), ...changes('localtime'), returns: 'static' }],
  ['localtime_r gmtime_r', { ...reads(bytes(0, 8)), ...writes(bytes(1, brokenDownTime)), returns: { arg: 1 } }],
  ['ctime_r asctime_r', { ...reads(0), ...writes(bytes(1, 26)), returns: { arg: 1 } }],
  ['mktime timegm', writes(bytes(0, brokenDownTime))],
  ['strftime', { ...writes(bytes(0, count(1))), ...reads(2, bytes(3, brokenDownTime)) }],
  ['sleep usleep alarm sched_yield tzset', {}],
  ['strptime', { ...reads(0, 1), ...writes(bytes(2, brokenDownTime)), ...intoFirst }],
  ['nanosleep', { ...reads(bytes(0, 16)), ...writes(bytes(1, 16)) }],
];

const process: Row[] = [
  ['exit _exit _Exit quick_exit abort __assert_fail __assert_perror_fail __stack_chk_fail', { exits: true }],
  ['atexit at_quick_exit', { retains: [0] }],
  ['signal __sysv_signal', { retains: [1] }],
  ['getenv secure_getenv', { ...reads(0), ...consults('environment'), returns: 'static', nullable: true }],
  ['setenv', { ...reads(0, 1), ...changes('environment'), sets: ['environ'] }],
  ['unsetenv putenv', { ...reads(0), ...changes('environment'), sets: ['environ'] }],
  ['setlocale', { ...reads(1), ...changes('locale'), returns: 'static', nullable: true }],
  ['system', { ...reads(0), ...input }],
  ['getopt __posix_getopt', { ...reads(1, 2), ...options }],
  ['getopt_long getopt_long_only', { ...reads(1, 2), ...writes(bytes(4, 4)), ...options, retains: [3] }],
  [
    `getpid getppid gettid getuid geteuid getgid getegid getpagesize sysconf get_nprocs get_nprocs_conf sched_getcpu
    isatty`,
    input,
  ],
  ['gethostname', writes(bytes(0, count(1)))],
  ['getcwd', { ...writes(bytes(0, count(1))), allocates: {}, returns: { arg: 0 }, nullable: true }],
  ['uname sysinfo getloadavg', writes(0)],
  ['sched_getaffinity', writes(bytes(2, count(1)))],
  ['sched_setaffinity', reads(bytes(2, count(1)))],
  ['setrlimit', reads(bytes(1, 16))],
  ['__sched_cpucount', reads(bytes(1, count(0)))],
];

export const libc: Row[] = [...memory, ...strings, ...randomNumbers, ...time, ...process];
