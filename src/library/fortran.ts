// Flang's runtime, without the `_FortranA` that starts each name. A `deep` span is the data behind a descriptor.
// The runtime locks an external unit for a whole I/O statement, and its random number generator for each call. What
// it does not guard is a unit's connection and position from one statement to the next.
import type { ComponentEffect, HandleUse, LibraryEffect } from './effect.js';
import { bytes, count, deep, input, pure, reads, type Row, writes } from './rows.js';

function entry(names: string): RegExp {
  return new RegExp(`^_FortranA(${names.trim().split(/\s+/).join('|')})$`);
}

/** The part of a descriptor that does not depend on the rank. */
const header = (arg: number): { arg: number } => bytes(arg, 24);
const data = (...args: number[]): LibraryEffect => reads(...args.map(deep));
const fillsData = (...args: number[]): LibraryEffect => writes(...args.map(deep));
const copiesBytes = (...sources: number[]): LibraryEffect => ({
  moves: sources.map((from) => ({ to: 0, from, what: 'data' })),
});
/** With the allocatable components. */
const copiesData = (...sources: number[]): LibraryEffect => ({
  ...copiesBytes(...sources),
  components: sources.map((arg) => ({ arg, access: 'read' })),
});
const finalised: ComponentEffect = { arg: 0, access: 'write', runs: ['final'] };
const assigns: LibraryEffect = { ...fillsData(0), ...data(1), renews: [0], ...copiesData(1) };
/** Argument 0 becomes the descriptor of a new array. */
const makes: LibraryEffect = { ...writes(0), renews: [0] };
const takesPointer: LibraryEffect = { moves: [{ to: 0, from: 1, what: 'pointer' }] };
const statement: LibraryEffect = { returns: 'thread-local' };
const onUnit = (use: HandleUse, arg = 0): LibraryEffect => ({ ...statement, handle: { arg, use, numbers: 'unit' } });
const kind = '(Integer|Unsigned|Real|Complex|Logical)?\\d+';

const inputOutput: Row[] = [
  [entry('ioBeginExternalFormatted(In|Out)put'), { ...reads(bytes(0, count(1)), deep(2)), ...onUnit('transfers', 3) }],
  [entry('ioBegin(ExternalList|Unformatted)(In|Out)put'), onUnit('transfers')],
  [entry('ioBegin(Rewind|Backspace|Endfile)'), onUnit('seeks')],
  [entry('ioBegin(OpenUnit|Close)'), onUnit('changes')],
  [entry('ioBegin(Flush|Wait|WaitAll)'), onUnit('uses')],
  [entry('ioBeginInternalListOutput'), { ...writes(bytes(0, count(1))), ...statement }],
  [entry('ioBeginInternalListInput ioBeginInquireFile'), { ...reads(bytes(0, count(1))), ...statement }],
  [
    entry('ioBeginInternalFormattedOutput'),
    { ...writes(bytes(0, count(1))), ...reads(bytes(2, count(3))), ...statement },
  ],
  [entry('ioBeginInternalFormattedInput'), { ...reads(bytes(0, count(1)), bytes(2, count(3))), ...statement }],
  [entry('ioBeginInternalArray\\w+Output'), { ...fillsData(0), ...statement }],
  [entry('ioBeginInternalArray\\w+Input'), { ...data(0), ...statement }],
  [entry('ioBegin\\w+'), statement],
  [entry(`ioEnableHandlers ioSet(Pos|Rec|Recl) ioOutput(${kind}|Logical) ioCheckUnitNumberInRange\\d+`), {}],
  [entry('ioEndIoStatement ioGet(Size|IoLength|AsynchronousId)'), input],
  [entry('ioSet\\w+ ioOutput(Ascii|Character)'), reads(bytes(1, count(2)))],
  [entry('ioOutputDescriptor'), data(1)],
  [entry('io(In|Out)putNamelist'), { retains: [1], incomplete: true }],
  [entry('ioInputDescriptor'), { ...fillsData(1), ...input }],
  [entry('ioInput(Ascii|Character|Integer) ioGetIoMsg'), { ...writes(bytes(1, count(2))), ...input }],
  [entry('ioGetNewUnit'), { ...writes(bytes(1, count(2))), opens: { into: bytes(1, count(2)) } }],
  [entry('ioInputLogical'), { ...writes(bytes(1, 1)), ...input }],
  [entry('ioInputReal32'), { ...writes(bytes(1, 4)), ...input }],
  [entry('ioInput(Real64|Complex32)'), { ...writes(bytes(1, 8)), ...input }],
  [entry('ioInputComplex64'), { ...writes(bytes(1, 16)), ...input }],
  [entry('ioInquire(Character|Integer64)'), writes(bytes(2, count(3)))],
  [entry('ioInquire(Logical|PendingId)'), writes(bytes(2, 1))],
];

const allocation: Row[] = [
  [entry('(AllocatableInit|PointerNullify)\\w+'), writes(header(0))],
  [entry('(Allocatable|Pointer)Set(Bounds|DerivedLength)'), writes(0)],
  [entry('(Allocatable|Pointer)ApplyMold'), { ...writes(0), ...reads(header(1)) }],
  [entry('(Allocatable|Pointer)Allocate'), { ...writes(header(0)), renews: [0] }],
  [entry('(Allocatable|Pointer)AllocateSource'), { ...writes(header(0)), renews: [0], ...data(1), ...copiesData(1) }],
  [entry('(Allocatable|Pointer)Deallocate\\w*'), { ...writes(header(0), deep(0)), components: [finalised] }],
  [entry('MoveAlloc'), { ...writes(header(0), deep(0), header(1)), ...takesPointer, components: [finalised] }],
  [entry('PointerAssociateScalar'), { ...writes(header(0)), stores: [{ at: 0, into: [1] }] }],
  [entry('PointerAssociate\\w* CopyAndUpdateDescriptor'), { ...writes(0), ...reads(header(1)), ...takesPointer }],
  [
    entry('Assign Assign(ExplicitLengthCharacter|Polymorphic)'),
    {
      ...assigns,
      components: [{ arg: 1, access: 'read', runs: ['assignment'] }, finalised],
    },
  ],
  [entry('AssignTemporary'), assigns],
  [entry('CopyOutAssign ShallowCopyDirect InitializeClone'), { ...fillsData(0), ...data(1), ...copiesBytes(1) }],
  [entry('Initialize'), fillsData(0)],
  [entry('Destroy Finalize'), { ...fillsData(0), components: [finalised] }],
  [entry('DestroyWithoutFinalization'), { ...fillsData(0), components: [{ arg: 0, access: 'write' }] }],
  [entry('PointerIsAssociated IsContiguous\\w* IsAssumedSize ClassIs Size SizeDim LboundDim'), reads(header(0))],
  [entry('PointerIsAssociatedWith SameTypeAs ExtendsTypeOf'), reads(header(0), header(1))],
  [entry('Lbound Ubound Shape'), { ...writes(0), ...reads(header(1)) }],
];

const arrays: Row[] = [
  [entry(`(Sum|Product|Maxval|Minval|IAll|IAny|IParity)${kind}`), data(0, 4)],
  [entry(`Cpp(Sum|Product)${kind}`), { ...writes(0), ...data(1, 5) }],
  [entry('All Any Count Parity Norm2_\\d+'), data(0)],
  [entry(`DotProduct(${kind}|Logical)`), data(0, 1)],
  [entry(`CppDotProduct${kind}`), { ...writes(0), ...data(1, 2) }],
  [entry('(Sum|Product|Maxval|Minval|IAll|IAny|IParity)Dim'), { ...makes, ...data(1, 5) }],
  [entry(`(Max|Min)loc(${kind}|Character)`), { ...makes, ...data(1, 5) }],
  [entry('(Max|Min)locDim'), { ...makes, ...data(1, 6) }],
  [entry('(Max|Min)valCharacter'), { ...makes, ...data(1, 4) }],
  [entry('Findloc'), { ...makes, ...data(1, 2, 6) }],
  [entry('FindlocDim'), { ...makes, ...data(1, 2, 7) }],
  [entry('(All|Any|Count|Parity|Norm2)Dim\\w*'), { ...makes, ...data(1) }],
  [entry('Matmul(Transpose)?Direct\\w*'), { ...fillsData(0), ...data(1, 2) }],
  [entry('Matmul\\w*'), { ...makes, ...data(1, 2) }],
  [entry('Transpose Spread CshiftVector'), { ...makes, ...data(1), ...copiesData(1) }],
  [entry('Transfer TransferSize ShallowCopy CopyInAssign'), { ...makes, ...data(1), ...copiesBytes(1) }],
  [entry('Cshift'), { ...makes, ...data(1, 2), ...copiesData(1) }],
  [entry('Eoshift Pack Unpack'), { ...makes, ...data(1, 2, 3), ...copiesData(1, 3) }],
  [entry('EoshiftVector'), { ...makes, ...data(1, 3), ...copiesData(1, 3) }],
  [entry('Reshape'), { ...makes, ...data(1, 2, 3, 4), ...copiesData(1, 3) }],
  [entry('Bessel[JY]n(X0)?_\\d+'), makes],
];

/** An array constructor's vector and a stack of values count as handles to the data that they collect. */
const temporaries: Row[] = [
  [entry('InitArrayConstructorVector'), { renews: [1], ...takesPointer, incomplete: true }],
  [entry('PushArrayConstructorValue'), { ...copiesData(1), incomplete: true }],
  [entry('PushArrayConstructorSimpleScalar'), { moves: [{ to: 0, from: 1, what: 'bytes' }], incomplete: true }],
  [entry('Create(Value|Descriptor)Stack'), { allocates: {} }],
  [entry('Destroy(Value|Descriptor)Stack'), {}],
  [entry('PushValue'), { ...data(1), renews: [0], ...copiesData(1) }],
  [entry('ValueAt'), { ...writes(2), moves: [{ to: 2, from: 0, what: 'pointer' }] }],
  [entry('PushDescriptor'), { ...takesPointer, incomplete: true }],
  [entry('DescriptorAt'), { ...writes(2), moves: [{ to: 2, from: 0, what: 'pointer' }], incomplete: true }],
];

const characters: Row[] = [
  [entry('Trim Adjustl Adjustr Repeat'), { ...makes, ...data(1) }],
  [entry('CharacterCompare Index Scan Verify'), { ...makes, ...data(1, 2) }],
  [entry('CharacterCompareScalar'), data(0, 1)],
  [entry('CharacterCompareScalar1'), reads(bytes(0, count(2)), bytes(1, count(3)))],
  [entry('(Index|Scan|Verify)1'), reads(bytes(0, count(1)), bytes(2, count(3)))],
  [entry('LenTrim1'), reads(bytes(0, count(1)))],
  [entry('Character(Max|Min|Concatenate)'), { ...writes(header(0), deep(0)), renews: [0], ...data(1) }],
];

const others: Row[] = [
  [entry('StopStatement(Text)? FailImageStatement Exit Abort ReportFatalUserError'), { exits: true }],
  [entry('ProgramStart ProgramEndStatement PauseStatement\\w* Flush Sleep RandomInit RandomSeedDefaultPut'), {}],
  [entry('MapException fe\\w+except Support\\w+ [GS]etUnderflowMode'), {}],
  [entry('CpuTime SystemClockCount\\w* ArgumentCount Get[PUG]ID time'), input],
  [
    entry(`(Mod|Modulo|Ceiling|Floor|Nint|Exponent|Fraction|Nearest|RRSpacing|Spacing|Scale|SetExponent)${kind}\\w*
      (ErfcScaled|IsFinite|IsNaN|FPow|UPow)\\d+\\w* (c|z)pow[ik]`),
    pure,
  ],
  [entry('Selected(Int|Logical)Kind\\w*'), reads(bytes(2, count(3)))],
  [entry('SelectedRealKind\\w*'), reads(bytes(2, count(3)), bytes(4, count(5)), bytes(6, count(7)))],
  [entry('RandomNumber RandomSeed(Size|Get) GetCwd Hostnm'), fillsData(0)],
  [entry('RandomSeedPut'), data(0)],
  [entry('RandomSeed'), { ...fillsData(0, 2), ...data(1) }],
  [entry('DateAndTime'), writes(bytes(0, count(1)), bytes(2, count(3)), bytes(4, count(5)), deep(8))],
  [entry('Etime'), fillsData(0, 1)],
  [entry('GetCommand'), { ...fillsData(0, 1, 2), ...input }],
  [entry('GetCommandArgument'), { ...fillsData(1, 2, 3), ...input }],
  [entry('GetEnvVariable'), { ...data(0), ...fillsData(1, 2, 4), ...input }],
  [entry('ExecuteCommandLine'), { ...data(0), ...fillsData(2, 3, 4) }],
  ['iargc_', input],
  ['getarg_', { ...reads(bytes(0, 4)), ...writes(bytes(1, count(2))) }],
  ['flush_ sleep_', reads(bytes(0, 4))],
  ['fdate_ getlog_', writes(bytes(0, count(1)))],
  ['_FortranARand _FortranAIrand rand_ irand_ srand_', { ...reads(bytes(0, 4)), ...input }],
];

export const fortran: Row[] = [...inputOutput, ...allocation, ...arrays, ...temporaries, ...characters, ...others];
