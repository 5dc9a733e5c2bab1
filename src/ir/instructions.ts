// Reads the instructions that touch memory, call or branch, from after their opcode up to their metadata.
import { readAttribute, readAttributes, readAttributesBeforeType } from './attributes.js';
import { acceptOperandComma, isComputation, readComputation, readNextOperand } from './computations.js';
import { Char, Cursor, isLetter, printable } from './cursor.js';
import { OTHER, VOID } from './layout.js';
import type { Call, Instruction, Ordering, Value } from './syntax.js';
import { isConstantWord, readTypedValue, readValue, type Scope } from './values.js';

export interface BodyScope extends Scope {
  /** Reads a `%label`. */
  block(cursor: Cursor): number;
}

type Reader = (cursor: Cursor, scope: BodyScope) => Instruction;

const ORDERINGS = new Set(['unordered', 'monotonic', 'acquire', 'release', 'acq_rel', 'seq_cst']);
const FUNCLETS = new Set(['catchswitch', 'catchpad', 'cleanuppad', 'catchret', 'cleanupret']);

const startsValue = (word: string): boolean => isConstantWord(word) || isComputation(word);

function readOrdering(cursor: Cursor): Ordering {
  if (cursor.acceptWord('syncscope')) cursor.skipGroup();
  const word = cursor.word();
  return ORDERINGS.has(word) ? (word as Ordering) : cursor.fail(`'${printable(word)}' is not a memory ordering`);
}

function readLabel(cursor: Cursor, scope: BodyScope): number {
  cursor.expectWord('label');
  return scope.block(cursor);
}

function readLabels(cursor: Cursor, scope: BodyScope): number[] {
  cursor.expect(Char.openBracket);
  return cursor.list(Char.closeBracket, () => readLabel(cursor, scope));
}

const readAlloca: Reader = (cursor, scope) => {
  readAttributesBeforeType(cursor);
  const allocated = scope.types.read(cursor);
  const count = acceptOperandComma(cursor) ? readTypedValue(cursor, scope) : undefined;
  return { op: 'alloca', type: scope.types.layout.pointer, result: -1, debug: -1, allocated, count };
};

const readLoad: Reader = (cursor, scope) => {
  const atomic = cursor.acceptWord('atomic');
  const volatile = cursor.acceptWord('volatile');
  const type = scope.types.read(cursor);
  const pointer = readNextOperand(cursor, scope);
  const ordering = atomic ? readOrdering(cursor) : undefined;
  return { op: 'load', type, result: -1, debug: -1, pointer, ordering, volatile, aliasTag: undefined };
};

const readStore: Reader = (cursor, scope) => {
  const atomic = cursor.acceptWord('atomic');
  const volatile = cursor.acceptWord('volatile');
  const value = readTypedValue(cursor, scope);
  const pointer = readNextOperand(cursor, scope);
  const ordering = atomic ? readOrdering(cursor) : undefined;
  return { op: 'store', type: VOID, result: -1, debug: -1, pointer, value, ordering, volatile, aliasTag: undefined };
};

const readAtomicUpdate: Reader = (cursor, scope) => {
  const operator = readAttributesBeforeType(cursor).at(-1) ?? cursor.expected('an operator');
  const pointer = readTypedValue(cursor, scope);
  const value = readNextOperand(cursor, scope);
  const ordering = readOrdering(cursor);
  return { op: 'atomicrmw', type: value.type, result: -1, debug: -1, operator, pointer, value, ordering };
};

const readCompareExchange: Reader = (cursor, scope) => {
  const weak = readAttributesBeforeType(cursor).includes('weak');
  const pointer = readTypedValue(cursor, scope);
  const expected = readNextOperand(cursor, scope);
  const value = readNextOperand(cursor, scope);
  const ordering = readOrdering(cursor);
  readOrdering(cursor);
  const { layout } = scope.types;
  const type = layout.struct([value.type, layout.integer(1)], false);
  return { op: 'cmpxchg', type, result: -1, debug: -1, pointer, expected, value, ordering, weak };
};

const readPhi: Reader = (cursor, scope) => {
  readAttributesBeforeType(cursor);
  const type = scope.types.read(cursor);
  const incoming: { value: Value; block: number }[] = [];
  for (let more = cursor.peek() === Char.openBracket; more; more = acceptOperandComma(cursor)) {
    cursor.expect(Char.openBracket);
    const value = readValue(cursor, scope, type);
    cursor.expect(Char.comma);
    incoming.push({ value, block: scope.block(cursor) });
    cursor.expect(Char.closeBracket);
  }
  return { op: 'phi', type, result: -1, debug: -1, incoming };
};

/** Moves past `!12`, `!"text"`, `!{...}` or `!DIExpression(...)`. */
export function skipMetadata(cursor: Cursor): void {
  cursor.expect(Char.bang);
  cursor.skipWord();
  const next = cursor.text.charCodeAt(cursor.position);
  if (next === Char.quote) cursor.rawString();
  else if (next === Char.openParen || next === Char.openBrace) cursor.skipGroup();
}

function readCall(cursor: Cursor, scope: BodyScope): Call {
  readAttributesBeforeType(cursor);
  const type = scope.types.read(cursor, true);
  const callee = readValue(cursor, scope, scope.types.layout.pointer);
  const call: Call = {
    op: 'call', type, result: -1, debug: -1, callee, args: [], byValue: undefined, targets: undefined,
  };
  cursor.expect(Char.openParen);
  if (!cursor.accept(Char.closeParen)) {
    do readArgument(cursor, scope, call); while (cursor.accept(Char.comma));
    cursor.expect(Char.closeParen);
  }
  skipCallAttributes(cursor);
  return call;
}

function readArgument(cursor: Cursor, scope: BodyScope, call: Call): void {
  // A thunk hands its variable arguments on as `...`.
  if (cursor.acceptWord('...')) return;
  if (cursor.acceptWord('metadata')) {
    if (cursor.peek() === Char.bang) skipMetadata(cursor);
    else readTypedValue(cursor, scope);
    call.args.push({ kind: 'other', type: OTHER });
    return;
  }
  const type = scope.types.read(cursor);
  const start = cursor.position;
  if (readAttributes(cursor, startsValue).some((attribute) => attribute.startsWith('byval('))) {
    const copied = new Cursor(cursor.source, cursor.text.indexOf('byval(', start) + 'byval('.length);
    (call.byValue ??= new Map()).set(call.args.length, scope.types.read(copied).size);
  }
  call.args.push(readValue(cursor, scope, type));
}

function skipCallAttributes(cursor: Cursor): void {
  for (;;) {
    const code = cursor.peekInLine();
    if (code === Char.hash) {
      cursor.position++;
      cursor.unsigned();
    } else if (code === Char.openBracket) {
      cursor.skipGroup();
    } else if (code === Char.quote || (isLetter(code) && !cursor.text.startsWith('to ', cursor.position))) {
      readAttribute(cursor);
    } else {
      return;
    }
  }
}

const readInvoke: Reader = (cursor, scope) => {
  const call = readCall(cursor, scope);
  cursor.expectWord('to');
  const normal = readLabel(cursor, scope);
  cursor.expectWord('unwind');
  call.targets = { normal, unwind: readLabel(cursor, scope) };
  return call;
};

const readLandingPad: Reader = (cursor, scope) => {
  const type = scope.types.read(cursor);
  const cleanup = cursor.acceptWord('cleanup');
  const catches: Value[] = [];
  const filters: Value[] = [];
  for (;;) {
    const end = cursor.position;
    const clauses = cursor.acceptWord('catch') ? catches : cursor.acceptWord('filter') ? filters : undefined;
    // A block called `catch` cannot follow, because a landing pad does not end a block.
    if (!clauses) {
      cursor.position = end;
      return { op: 'landingpad', type, result: -1, debug: -1, cleanup, catches, filters };
    }
    clauses.push(readTypedValue(cursor, scope));
  }
};

const readBranch: Reader = (cursor, scope) => {
  if (cursor.acceptWord('label')) {
    return { op: 'jump', type: VOID, result: -1, debug: -1, target: scope.block(cursor), loop: undefined };
  }
  const condition = readTypedValue(cursor, scope);
  cursor.expect(Char.comma);
  const whenTrue = readLabel(cursor, scope);
  cursor.expect(Char.comma);
  const whenFalse = readLabel(cursor, scope);
  return { op: 'branch', type: VOID, result: -1, debug: -1, condition, whenTrue, whenFalse, loop: undefined };
};

const readSwitch: Reader = (cursor, scope) => {
  const value = readTypedValue(cursor, scope);
  cursor.expect(Char.comma);
  const otherwise = readLabel(cursor, scope);
  const cases: { value: bigint; target: number }[] = [];
  cursor.expect(Char.openBracket);
  while (!cursor.accept(Char.closeBracket)) {
    const label = readTypedValue(cursor, scope);
    if (label.kind !== 'int') return cursor.fail('a case is not an integer');
    cursor.expect(Char.comma);
    cases.push({ value: label.value, target: readLabel(cursor, scope) });
  }
  return { op: 'switch', type: VOID, result: -1, debug: -1, value, cases, otherwise };
};

const readReturn: Reader = (cursor, scope) => {
  const type = scope.types.read(cursor);
  const value = type === VOID ? undefined : readValue(cursor, scope, type);
  return { op: 'ret', type: VOID, result: -1, debug: -1, value };
};

const readResume: Reader = (cursor, scope) => (
  { op: 'resume', type: VOID, result: -1, debug: -1, value: readTypedValue(cursor, scope) }
);

function unsupported(name: string, operands: Value[], targets: number[], type = VOID): Instruction {
  return { op: 'unsupported', type, result: -1, debug: -1, name, operands, targets };
}

const readVariableArgument: Reader = (cursor, scope) => {
  const list = readTypedValue(cursor, scope);
  cursor.expect(Char.comma);
  return unsupported('va_arg', [list], [], scope.types.read(cursor));
};

const readIndirectBranch: Reader = (cursor, scope) => {
  const address = readTypedValue(cursor, scope);
  cursor.expect(Char.comma);
  return unsupported('indirectbr', [address], readLabels(cursor, scope));
};

const readCallBranch: Reader = (cursor, scope) => {
  const call = readCall(cursor, scope);
  cursor.expectWord('to');
  const targets = [readLabel(cursor, scope), ...readLabels(cursor, scope)];
  return unsupported('callbr', [call.callee, ...call.args], targets, call.type);
};

/** Windows exception handling. Only the edges matter. */
function readFunclet(cursor: Cursor, scope: BodyScope, name: string): Instruction {
  const targets: number[] = [];
  let depth = 0;
  for (let code; (code = cursor.peekInLine()) !== Char.newline;) {
    if (code === Char.comma && depth === 0) break;
    if (code === Char.openBracket) depth++;
    else if (code === Char.closeBracket) depth--;
    if (code === Char.quote) cursor.rawString();
    else if (code === Char.percent) cursor.name();
    else if (!isLetter(code)) cursor.position++;
    else if (cursor.word() === 'label') targets.push(scope.block(cursor));
  }
  return unsupported(name, [], targets, name.endsWith('ret') ? VOID : OTHER);
}

const READERS = new Map<string, Reader>([
  ['load', readLoad],
  ['store', readStore],
  ['alloca', readAlloca],
  ['call', readCall],
  ['invoke', readInvoke],
  ['br', readBranch],
  ['switch', readSwitch],
  ['ret', readReturn],
  ['phi', readPhi],
  ['atomicrmw', readAtomicUpdate],
  ['cmpxchg', readCompareExchange],
  ['fence', (cursor) => ({ op: 'fence', type: VOID, result: -1, debug: -1, ordering: readOrdering(cursor) })],
  ['landingpad', readLandingPad],
  ['resume', readResume],
  ['unreachable', () => ({ op: 'unreachable', type: VOID, result: -1, debug: -1 })],
  ['va_arg', readVariableArgument],
  ['indirectbr', readIndirectBranch],
  ['callbr', readCallBranch],
]);

export function readInstruction(cursor: Cursor, scope: BodyScope, opcode: string): Instruction {
  const instruction = READERS.get(opcode)?.(cursor, scope) ?? readComputation(cursor, scope, opcode);
  if (instruction) return instruction;
  if (FUNCLETS.has(opcode)) return readFunclet(cursor, scope, opcode);
  cursor.position -= opcode.length;
  return cursor.expected('an instruction');
}

export function isTerminator(instruction: Instruction): boolean {
  switch (instruction.op) {
    case 'jump':
    case 'branch':
    case 'switch':
    case 'ret':
    case 'resume':
    case 'unreachable':
      return true;
    case 'call':
      return instruction.targets !== undefined;
    case 'unsupported':
      return instruction.name !== 'va_arg' && !instruction.name.endsWith('pad');
    default:
      return false;
  }
}
