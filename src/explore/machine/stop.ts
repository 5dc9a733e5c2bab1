// Why a run cannot go on.

/**
 * `budget` ends the whole search. `unsupported` (we cannot run this) and `crash` (nothing could) end one run.
 * The message completes the sentence "exploration stopped because ...".
 */
export class Stop extends Error {
  readonly kind: 'budget' | 'unsupported' | 'crash';

  constructor(kind: Stop['kind'], message: string) {
    super(message);
    this.kind = kind;
  }
}

export function unsupported(what: string): never {
  throw new Stop('unsupported', `it cannot run ${what}`);
}

export function crash(what: string): never {
  throw new Stop('crash', `the program ${what}`);
}

export function outOfMemory(): never {
  throw new Stop('budget', 'the memory budget is spent');
}
