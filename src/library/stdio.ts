// C streams. Every call locks its `FILE`, so calls on one stream do not race with each other, unless one of them closes
// the stream or moves its position under the other.
import type { LibraryEffect } from './effect.js';
import { bytes, changes, count, deep, handle, input, reads, readsRest, type Row, writes, writesRest } from './rows.js';

const through = (arg: number): LibraryEffect => handle(arg, 'transfers');
/** `into` is the buffer that gets the text. */
const prints = (arg: number, into?: number): LibraryEffect => ({
  ...readsRest(arg),
  format: { arg, kind: 'print', into },
});
const scans = (arg: number): LibraryEffect => ({ ...writesRest(arg + 1), format: { arg, kind: 'scan' }, ...input });
/** The same with a `va_list` after the format. */
const printsList = (arg: number, into?: number): LibraryEffect => ({
  ...reads(arg, deep(arg + 1)),
  format: { arg, kind: 'print', into, listed: true },
});
const scansList = (arg: number): LibraryEffect => ({
  ...writes(deep(arg + 1)),
  format: { arg, kind: 'scan', listed: true },
  ...input,
});
const toOutput: LibraryEffect = { standardStream: 'stdout' };
const fromInput: LibraryEffect = { standardStream: 'stdin' };
const opened: LibraryEffect = { allocates: { fails: true } };

/** The calls that give a stream a buffer, and the argument that is the buffer. */
export const BUFFER_SETTERS = { setbuf: 1, setvbuf: 1, setbuffer: 1, fmemopen: 0 };

export const stdio: Row[] = [
  ['printf', { ...prints(0), ...toOutput }],
  ['__printf_chk', { ...prints(1), ...toOutput }],
  ['syslog', prints(1)],
  ['dprintf', { ...prints(1), handle: { arg: 0, use: 'transfers', numbers: 'descriptor' } }],
  ['fprintf', { ...prints(1), ...through(0) }],
  ['__fprintf_chk', { ...prints(2), ...through(0) }],
  ['sprintf', { ...writes(0), ...prints(1, 0) }],
  ['__sprintf_chk', { ...writes(0), ...prints(3, 0) }],
  ['snprintf', { ...writes(bytes(0, count(1))), ...prints(2, 0) }],
  ['__snprintf_chk', { ...writes(bytes(0, count(1))), ...prints(4, 0) }],
  ['asprintf', { allocates: { into: 0 }, ...prints(1), ...input }],
  ['vasprintf', { allocates: { into: 0 }, ...printsList(1), ...input }],
  ['vprintf', { ...printsList(0), ...toOutput }],
  ['__vprintf_chk', { ...printsList(1), ...toOutput }],
  ['vfprintf', { ...printsList(1), ...through(0) }],
  ['__vfprintf_chk', { ...printsList(2), ...through(0) }],
  ['vsprintf', { ...writes(0), ...printsList(1, 0) }],
  ['__vsprintf_chk', { ...writes(0), ...printsList(3, 0) }],
  ['vsnprintf', { ...writes(bytes(0, count(1))), ...printsList(2, 0) }],
  ['__vsnprintf_chk', { ...writes(bytes(0, count(1))), ...printsList(4, 0) }],
  ['scanf', { ...reads(0), ...scans(0), ...fromInput }],
  ['fscanf', { ...reads(1), ...scans(1), ...through(0) }],
  ['sscanf', { ...reads(0, 1), ...scans(1) }],
  ['vscanf', { ...reads(0), ...scansList(0), ...fromInput }],
  ['vfscanf', { ...reads(1), ...scansList(1), ...through(0) }],
  ['vsscanf', { ...reads(0, 1), ...scansList(1) }],
  ['puts', { ...reads(0), ...toOutput }],
  ['perror', { ...reads(0), standardStream: 'stderr' }],
  ['fputs', { ...reads(0), ...through(1) }],
  ['putchar', toOutput],
  ['getchar', { ...input, ...fromInput }],
  ['putc fputc _IO_putc ungetc', through(1)],
  ['fflush clearerr setlinebuf', handle(0, 'uses')],
  ['feof ferror fileno', { ...handle(0, 'uses'), ...input }],
  ['getc fgetc _IO_getc ftell ftello', { ...through(0), ...input }],
  ['rewind fseek fseeko', handle(0, 'seeks')],
  ['fclose pclose', handle(0, 'changes')],
  ['fgets', { ...writes(bytes(0, count(1))), returns: { into: 0 }, ...through(2) }],
  ['__fgets_chk', { ...writes(bytes(0, count(2))), returns: { into: 0 }, ...through(3) }],
  ['getline', { ...writes(deep(0), bytes(0, 8), bytes(1, 8)), renews: [0], ...input, ...through(2) }],
  ['getdelim __getdelim', { ...writes(deep(0), bytes(0, 8), bytes(1, 8)), renews: [0], ...input, ...through(3) }],
  ['fread', { ...writes(bytes(0, count(1, 2))), ...input, ...through(3) }],
  ['__fread_chk', { ...writes(bytes(0, count(2, 3))), ...input, ...through(4) }],
  ['fwrite', { ...reads(bytes(0, count(1, 2))), ...through(3) }],
  ['fgetpos', { ...writes(bytes(1, 16)), ...through(0) }],
  ['fsetpos', { ...reads(bytes(1, 16)), ...handle(0, 'seeks') }],
  ['fopen popen', { ...reads(0, 1), ...opened }],
  ['fdopen', { ...reads(1), ...opened }],
  ['tmpfile', opened],
  ['freopen', { ...reads(0, 1), returns: { arg: 2 }, nullable: true, ...handle(2, 'changes') }],
  ['fmemopen', { ...reads(2), retains: [0], ...opened }],
  ['setbuf setvbuf setbuffer', { retains: [1], ...handle(0, 'changes') }],
  ['flockfile', { locks: 0, ...handle(0, 'uses') }],
  ['ftrylockfile', { locks: 0, tries: { success: 'zero' }, ...handle(0, 'uses') }],
  ['funlockfile', { unlocks: 0, ...handle(0, 'uses') }],
  ['putchar_unlocked', changes('stdout')],
  ['getchar_unlocked', { ...changes('stdin'), ...input }],
  ['putc_unlocked fputc_unlocked', handle(1, 'seeks')],
  ['getc_unlocked fgetc_unlocked', { ...handle(0, 'seeks'), ...input }],
  ['fputs_unlocked', { ...reads(0), ...handle(1, 'seeks') }],
  ['fread_unlocked', { ...writes(bytes(0, count(1, 2))), ...input, ...handle(3, 'seeks') }],
  ['fwrite_unlocked', { ...reads(bytes(0, count(1, 2))), ...handle(3, 'seeks') }],
  ['tmpnam', { ...writes(0), state: { name: 'tmpnam', access: 'write', ifNull: 0 }, returns: { into: 0 } }],
];
