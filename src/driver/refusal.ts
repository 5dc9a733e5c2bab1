// The error for a job that cannot be done because of its input or the machine. Any other error is a bug of ours.

export class Refusal extends Error {
  override name = 'Refusal';

  /** `causedBy` is another unit, whose own error is the one to report. */
  constructor(message: string, readonly causedBy?: string) {
    super(message);
  }
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'no such file',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the limit on the size of a file is reached',
  EROFS: 'the file system is read-only',
  EIO: 'the device reports an error',
};

export function systemCode(error: unknown): string | undefined {
  return error instanceof Error ? (error as NodeJS.ErrnoException).code : undefined;
}

/** Whether the machine is at fault, whatever it was that we were writing. */
export function isStorageFault(error: unknown): boolean {
  return ['ENOSPC', 'EDQUOT', 'EFBIG', 'EROFS', 'EIO'].includes(systemCode(error) ?? '');
}

/** One line that says what went wrong, without the call and the path that Node adds to a system error. */
export function causeOf(error: unknown): string {
  return SYSTEM_CAUSES[systemCode(error) ?? ''] ?? (error instanceof Error ? error.message : String(error));
}

/** For a step whose failure only means doing without its result. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
