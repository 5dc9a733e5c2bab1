// POSIX beyond the C library: files by descriptor, folders, patterns, users, sockets and threads.
// A function has hidden state where POSIX says that it need not be thread-safe.
import type { HandleUse, LibraryEffect } from './effect.js';
import { bytes, changes, consults, count, handle, input, pure, reads, type Row, writes } from './rows.js';

const descriptor = (use: HandleUse, arg = 0): LibraryEffect => ({ handle: { arg, use, numbers: 'descriptor' } });
const opens: LibraryEffect = { opens: {} };
const mayBeNull: LibraryEffect = { allocates: { fails: true } };
const status = 144,
  signalSet = 128;

const files: Row[] = [
  ['open creat shm_open', { ...reads(0), ...opens }],
  ['openat', { ...reads(1), ...opens }],
  ['mkstemp mkostemp mkstemps', { ...writes(0), ...opens }],
  ['mkdtemp mktemp', { ...writes(0), returns: { into: 0 } }],
  ['dup', { ...descriptor('uses'), ...opens }],
  ['dup2', { ...descriptor('changes', 1), ...input }],
  ['close', { ...descriptor('changes'), ...input }],
  ['lseek', { ...descriptor('seeks'), ...input }],
  ['fsync fdatasync ftruncate fchmod fchown posix_fallocate posix_fadvise', { ...descriptor('uses'), ...input }],
  ['read', { ...descriptor('transfers'), ...writes(bytes(1, count(2))), ...input }],
  ['pread recv', { ...descriptor('uses'), ...writes(bytes(1, count(2))), ...input }],
  ['write', { ...descriptor('transfers'), ...reads(bytes(1, count(2))), ...input }],
  ['pwrite send', { ...descriptor('uses'), ...reads(bytes(1, count(2))), ...input }],
  ['fstat', { ...descriptor('uses'), ...writes(bytes(1, status)), ...input }],
  ['stat lstat', { ...reads(0), ...writes(bytes(1, status)), ...input }],
  ['access unlink remove mkdir rmdir chdir chmod chown truncate mkfifo pathconf', { ...reads(0), ...input }],
  ['rename link symlink', { ...reads(0, 1), ...input }],
  ['readlink', { ...reads(0), ...writes(bytes(1, count(2))), ...input }],
  ['realpath', { ...reads(0), ...writes(1), allocates: {}, returns: { arg: 1 }, nullable: true }],
  ['pipe', { ...writes(bytes(0, 8)), ...input }],
  ['umask getdtablesize', input],
  ['opendir', { ...reads(0), ...mayBeNull }],
  ['readdir', { ...handle(0, 'seeks'), ...writes(0), returns: { into: 0 } }],
  ['rewinddir seekdir', handle(0, 'seeks')],
  ['closedir', handle(0, 'changes')],
  ['dirname __xpg_basename', { ...writes(0), returns: { into: 0 } }],
  ['munmap', writes(bytes(0, count(1)))],
  ['msync', reads(bytes(0, count(1)))],
];

const patterns: Row[] = [
  ['fnmatch', { ...reads(0, 1), ...input }],
  ['regcomp', { ...writes(bytes(0, 64)), ...reads(1), ...input }],
  ['regexec', { ...reads(bytes(0, 64), 1), ...writes(bytes(3, { args: [2], times: 8 })), ...input }],
  ['regerror', { ...reads(bytes(1, 64)), ...writes(bytes(2, count(3))) }],
  ['regfree', writes(bytes(0, 64))],
];

const lookup = (name: string): LibraryEffect => ({ ...changes(name), returns: 'static', nullable: true });

const system: Row[] = [
  ['getpwnam', { ...reads(0), ...lookup('getpwnam') }],
  ['getpwuid getpwent', lookup('getpwnam')],
  ['getgrnam', { ...reads(0), ...lookup('getgrnam') }],
  ['getgrgid getgrent', lookup('getgrnam')],
  ['gethostbyname', { ...reads(0), ...lookup('gethostbyname') }],
  ['getservbyname', { ...reads(0, 1), ...lookup('getservbyname') }],
  ['getservbyport', { ...reads(1), ...lookup('getservbyname') }],
  ['getprotobyname', { ...reads(0), ...lookup('getprotobyname') }],
  ['getdate', { ...reads(0), ...lookup('getdate') }],
  ['crypt', { ...reads(0, 1), ...lookup('crypt') }],
  ['l64a', lookup('l64a')],
  ['ptsname', lookup('ptsname')],
  // Glibc has a buffer for each thread.
  ['inet_ntoa', { state: { name: 'inet_ntoa', access: 'write', rarely: true }, returns: 'static' }],
  ['hcreate hdestroy', { ...changes('hsearch'), ...input }],
  ['hsearch', { ...reads(0), ...lookup('hsearch'), retains: [0, 1] }],
  ['getlogin', lookup('getlogin')],
  ['ttyname', lookup('ttyname')],
  ['localeconv', { ...changes('localeconv'), returns: 'static' }],
  ['nl_langinfo', { ...consults('locale'), returns: 'static' }],
  ['gai_strerror', { returns: 'static' }],
  ['newlocale', { ...reads(1), ...mayBeNull }],
  ['uselocale', { returns: 'thread-local' }],
  ['freelocale', handle(0, 'changes')],
  ['getentropy getrandom', { ...writes(bytes(0, count(1))), ...input }],
  ['sigemptyset sigfillset sigaddset sigdelset', writes(bytes(0, signalSet))],
  ['sigismember', reads(bytes(0, signalSet))],
  ['sigprocmask pthread_sigmask', { ...reads(bytes(1, signalSet)), ...writes(bytes(2, signalSet)) }],
  ['waitpid', { ...writes(bytes(1, 4)), ...input }],
  ['socket', opens],
  ['bind connect', { ...descriptor('uses'), ...reads(bytes(1, count(2))), ...input }],
  ['listen shutdown', { ...descriptor('uses'), ...input }],
  ['accept', { ...descriptor('uses'), ...writes(1, bytes(2, 4)), ...opens }],
  ['setsockopt', { ...descriptor('uses'), ...reads(bytes(3, count(4))), ...input }],
  ['inet_pton', { ...reads(1), ...writes(2), ...input }],
  ['inet_ntop', { ...reads(1), ...writes(bytes(2, count(3))), returns: { into: 2 } }],
];

const locks: LibraryEffect = { locks: 0, ...handle(0, 'uses') };
const tries: LibraryEffect = { ...locks, tries: { success: 'zero' } };
const triesUntil = (deadline: number): LibraryEffect => ({ ...tries, ...reads(bytes(deadline, 16)) });

const threads: Row[] = [
  ['pthread_mutex_lock', { ...locks, lockMode: 'by-attribute' }],
  ['pthread_spin_lock pthread_rwlock_wrlock', { ...locks, lockMode: 'plain' }],
  ['pthread_rwlock_rdlock', { ...locks, lockMode: 'shared' }],
  ['mtx_lock', locks],
  ['pthread_mutex_trylock pthread_spin_trylock mtx_trylock pthread_rwlock_trywrlock', tries],
  ['pthread_mutex_timedlock mtx_timedlock pthread_rwlock_timedwrlock', triesUntil(1)],
  ['pthread_mutex_clocklock pthread_rwlock_clockwrlock', triesUntil(2)],
  ['pthread_rwlock_tryrdlock', { ...tries, lockMode: 'shared' }],
  ['pthread_rwlock_timedrdlock', { ...triesUntil(1), lockMode: 'shared' }],
  ['pthread_rwlock_clockrdlock', { ...triesUntil(2), lockMode: 'shared' }],
  ['pthread_once call_once', { calls: [1], incomplete: true }],
  ['pthread_mutex_unlock pthread_spin_unlock pthread_rwlock_unlock mtx_unlock', { unlocks: 0, ...handle(0, 'uses') }],
  [
    'pthread_mutex_init pthread_mutex_destroy mtx_init mtx_destroy pthread_rwlock_init pthread_rwlock_destroy',
    { ...writes(bytes(0, 40)), ...handle(0, 'changes') },
  ],
  ['pthread_spin_init pthread_spin_destroy', { ...writes(bytes(0, 4)), ...handle(0, 'changes') }],
  [/^pthread_mutexattr_(init|destroy|set\w+)$/, writes(bytes(0, 4))],
  [/^pthread_attr_(init|destroy|set(detachstate|stacksize))$/, writes(bytes(0, 56))],
  ['pthread_getaffinity_np', writes(bytes(2, count(1)))],
  ['pthread_setaffinity_np', reads(bytes(2, count(1)))],
  ['pthread_self', {}],
  ['pthread_equal', pure],
];

export const posix: Row[] = [...files, ...patterns, ...system, ...threads];
