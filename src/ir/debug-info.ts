// What debug metadata says about the source, in the terms that messages need.

export interface DebugLocation {
  /** Absolute: the file's name joined to its compilation directory. */
  file: string;
  line: number;
  column: number;
  subprogram: DebugSubprogram | undefined;
  inlinedAt: DebugLocation | undefined;
}

export interface DebugSubprogram {
  name: string;
  file: string;
  line: number;
  artificial: boolean;
}

export interface DebugVariable {
  readonly name: string;
  readonly file: string;
  readonly line: number;
  /** Made by the compiler, like `.omp.iv` and the private copies that clauses create. */
  readonly artificial: boolean;
  /** A static data member of a class. */
  readonly isMember?: boolean;
  readonly type: DebugType | undefined;
}

/** Typedefs and qualifiers are looked through. Sizes and offsets are in bytes. Parts are read on first use. */
export type DebugType =
  | { kind: 'scalar'; name: string; size: number }
  | { kind: 'pointer'; size: number; reference: boolean; restrict: boolean; readonly target: DebugType | undefined }
  /** Dimensions in source order; a bound that is only known at run time is `undefined`. */
  | {
    kind: 'array'; size: number; readonly element: DebugType | undefined;
    dimensions: { lower: number | undefined; count: number | undefined }[];
  }
  /** One that `isLocal` is defined in a C++ source and in no header, so that no other unit can name it. */
  | { kind: 'record'; name: string; size: number; readonly isLocal: boolean; readonly members: DebugMember[] };

export interface DebugMember {
  /** Empty for a base class or an anonymous member. */
  name: string;
  offset: number;
  size: number;
  bitField: boolean;
  readonly type: DebugType | undefined;
}

/** The `!llvm.loop` node on a loop's back edge. */
export interface LoopHints {
  parallelAccesses: boolean;
  vectorizeEnable: boolean | undefined;
  vectorizeWidth: number | undefined;
  start: DebugLocation | undefined;
  end: DebugLocation | undefined;
}
