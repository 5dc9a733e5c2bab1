// LLVM IR as data. Typed and opaque pointers, named and numbered values, and both forms of debug info all read
// into these same shapes.
import type { DebugLocation, DebugSubprogram, DebugVariable, LoopHints } from './debug-info.js';
import type { DirectiveNote } from './directive-notes.js';

/** `size` is the distance between array elements of the type, in bytes; `storeSize` is what a store overwrites. */
export type Type = { size: number; storeSize: number; align: number } & (
  | { kind: 'void' }
  | { kind: 'int'; bits: number }
  | { kind: 'float'; bits: number }
  | { kind: 'pointer' }
  | { kind: 'array' | 'vector'; length: number; element: Type }
  | { kind: 'struct'; name: string | undefined; fields: Type[]; offsets: number[] }
  /** Labels, metadata, tokens, functions and structs without a body. */
  | { kind: 'other' }
);

export type Value = { type: Type } & (
  /** Parameters take the first indices, instruction results the rest. */
  | { kind: 'local'; index: number }
  /** `Program.resolve` gives the definition, which may be in another unit. */
  | { kind: 'global'; name: string; module: Module }
  /** Sign-extended from the type's width, except that `i1 true` is 1. */
  | { kind: 'int'; value: bigint }
  | { kind: 'float'; value: number }
  /** `null` and `zeroinitializer`. */
  | { kind: 'zero' }
  /** `undef` and `poison`. */
  | { kind: 'undefined' }
  | { kind: 'aggregate'; elements: Value[] }
  | { kind: 'bytes'; bytes: Uint8Array }
  | { kind: 'expression'; operation: Operation }
  | { kind: 'assembly'; text: string; constraints: string }
  /** Block addresses, metadata operands and tokens. */
  | { kind: 'other' }
);

export type IntegerOperator =
  'add' | 'sub' | 'mul' | 'sdiv' | 'udiv' | 'srem' | 'urem' | 'shl' | 'lshr' | 'ashr' | 'and' | 'or' | 'xor';
export type FloatOperator = 'fadd' | 'fsub' | 'fmul' | 'fdiv' | 'frem';
export type CastOperator =
  | 'trunc' | 'zext' | 'sext' | 'fptrunc' | 'fpext' | 'fptoui' | 'fptosi' | 'uitofp' | 'sitofp'
  | 'ptrtoint' | 'inttoptr' | 'bitcast' | 'addrspacecast';
export type IntegerPredicate = 'eq' | 'ne' | 'slt' | 'sle' | 'sgt' | 'sge' | 'ult' | 'ule' | 'ugt' | 'uge';
export type Ordering = 'unordered' | 'monotonic' | 'acquire' | 'release' | 'acq_rel' | 'seq_cst';

/** Blocks are named by their index in `FunctionBody.blocks`. `type` is the type of the result. */
export type Operation = { type: Type } & (
  | { op: 'alloca'; allocated: Type; count: Value | undefined }
  /** `aliasTag` names the access type of the `!tbaa` tag, such as "int" or "any pointer". */
  | { op: 'load'; pointer: Value; ordering: Ordering | undefined; volatile: boolean; aliasTag: string | undefined }
  | {
    op: 'store'; pointer: Value; value: Value; ordering: Ordering | undefined; volatile: boolean;
    aliasTag: string | undefined;
  }
  | { op: 'atomicrmw'; operator: string; pointer: Value; value: Value; ordering: Ordering }
  | { op: 'cmpxchg'; pointer: Value; expected: Value; value: Value; ordering: Ordering; weak: boolean }
  | { op: 'fence'; ordering: Ordering }
  | { op: 'getelementptr'; source: Type; pointer: Value; indices: Value[] }
  | {
    op: 'binary'; operator: IntegerOperator | FloatOperator; left: Value; right: Value;
    noSignedWrap: boolean; noUnsignedWrap: boolean; exact: boolean; disjoint: boolean;
  }
  | { op: 'fneg' | 'freeze'; value: Value }
  | { op: 'cast'; operator: CastOperator; value: Value }
  | { op: 'icmp'; predicate: IntegerPredicate; left: Value; right: Value }
  | { op: 'fcmp'; predicate: string; left: Value; right: Value }
  | { op: 'select'; condition: Value; whenTrue: Value; whenFalse: Value }
  | { op: 'phi'; incoming: { value: Value; block: number }[] }
  /** An `invoke` is a call that ends its block and has `targets`. `byValue` holds the size of each `byval` argument. */
  | {
    op: 'call'; callee: Value; args: Value[]; byValue: Map<number, number> | undefined;
    targets: { normal: number; unwind: number } | undefined;
  }
  | { op: 'extractvalue'; aggregate: Value; indices: number[] }
  | { op: 'insertvalue'; aggregate: Value; value: Value; indices: number[] }
  | { op: 'extractelement'; vector: Value; index: Value }
  | { op: 'insertelement'; vector: Value; value: Value; index: Value }
  | { op: 'shufflevector'; left: Value; right: Value; mask: Value }
  | { op: 'landingpad'; cleanup: boolean; catches: Value[]; filters: Value[] }
  | { op: 'jump'; target: number; loop: LoopHints | undefined }
  | { op: 'branch'; condition: Value; whenTrue: number; whenFalse: number; loop: LoopHints | undefined }
  | { op: 'switch'; value: Value; cases: { value: bigint; target: number }[]; otherwise: number }
  | { op: 'ret'; value: Value | undefined }
  | { op: 'resume'; value: Value }
  | { op: 'unreachable' }
  /** Valid IR that has no shape of its own here: `va_arg`, `indirectbr`, `callbr`, funclets. */
  | { op: 'unsupported'; name: string; operands: Value[]; targets: number[] }
);

export type Instruction = Operation & {
  /** Index of the local that it defines, or -1. */
  result: number;
  /** Number of its `!dbg` node, or -1; `Module.location` reads it. */
  debug: number;
};

export type Call = Extract<Instruction, { op: 'call' }>;

export interface Block {
  /** The last one is the terminator. Calls to `llvm.dbg.*` are not among them. */
  instructions: Instruction[];
}

export interface Declaration {
  /** The local that is the variable's address (`dbg.declare`) or its value (`dbg.value`). */
  local: number;
  holds: 'address' | 'value';
  block: number;
  variable: DebugVariable;
}

export interface FunctionBody {
  blocks: Block[];
  localCount: number;
  declarations: Declaration[];
  /** The locals through which a variable's address is loaded, as that of a task's copy is. */
  slots?: Pick<Declaration, 'local' | 'variable'>[];
}

export interface Parameter {
  type: Type;
  /** `noalias`: C's `restrict`, a Fortran dummy argument, or a returned struct's slot. */
  noAlias: boolean;
}

interface Linked {
  name: string;
  module: Module;
  /** `internal` covers `private`; `weak` covers `linkonce`, `common` and `available_externally`. */
  linkage: 'external' | 'internal' | 'weak';
  defined: boolean;
}

export interface IrFunction extends Linked {
  kind: 'function';
  readonly parameters: Parameter[];
  readonly result: Type;
  readonly variadic: boolean;
  /** Function attributes as written, attribute groups expanded: `noreturn`, `readnone`, `memory(read)`. */
  readonly attributes: ReadonlySet<string>;
  readonly subprogram: DebugSubprogram | undefined;
  /** Parsed on first use. Only for a function that is `defined`. */
  body(): FunctionBody;
  /** The globals and functions that the body names, found without parsing it. */
  references(): ReadonlySet<string>;
  /** The functions among those that it names other than to call them. */
  addressesTaken(): ReadonlySet<string>;
  /** A measure of its size that needs no parsing; 0 for a declaration. */
  readonly blockCount: number;
}

export interface IrGlobal extends Linked {
  kind: 'variable';
  readonly type: Type;
  /** That of its type, in bytes. */
  readonly size: number;
  readonly constant: boolean;
  readonly threadLocal: boolean;
  readonly initializer: Value | undefined;
  readonly variable: DebugVariable | undefined;
  /** All that debug info places in it, with their offsets. A Fortran common block has several. */
  variables(): { variable: DebugVariable; offset: number }[];
}

export type IrSymbol = IrFunction | IrGlobal;

export interface Structor {
  name: string;
  priority: number;
  atExit: boolean;
}

export interface Module {
  /** What messages call this unit. */
  name: string;
  sourceFile: string | undefined;
  language: 'c' | 'c++' | 'fortran' | 'unknown';
  hasDebugInfo: boolean;
  /** Whether optimisation passes have run on it, judged by the code and not by the `-O` level in its debug info. */
  readonly optimised: boolean;
  /** Whether any loop asks to be vectorised, told without parsing a body. */
  readonly hasVectorLoops: boolean;
  /** Aliases map to the symbol they stand for. */
  symbols: ReadonlyMap<string, IrSymbol>;
  /** The names in `symbols` that are aliases, each with its own linkage. */
  aliases?: ReadonlyMap<string, IrSymbol['linkage']>;
  /** The functions that the initializers of its variables name. */
  functionsInData(): readonly string[];
  /** The entries of `llvm.global_ctors`, and those of `llvm.global_dtors`. */
  structors(): readonly Structor[];
  location(debug: number): DebugLocation | undefined;
  /** None unless the driver has added them. */
  directiveNotes(): readonly DirectiveNote[];
}

/** Units linked into one program. */
export interface Program {
  modules: Module[];
  /** The definition that `name` means in `module`, or its declaration if no unit defines it. One object per symbol. */
  resolve(module: Module, name: string): IrSymbol;
  main: IrFunction | undefined;
  /** The functions in `llvm.global_ctors`, in the order in which they run. */
  constructors: IrFunction[];
  /** Those in `llvm.global_dtors`. */
  destructors: IrFunction[];
}
