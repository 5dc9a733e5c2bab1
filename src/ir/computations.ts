// Reads the operations that only compute a value. They are written almost alike as instructions and as constant
// expressions:
//     %q = getelementptr inbounds i32, ptr %p, i64 1          getelementptr inbounds (i32, ptr @a, i64 1)
import { readAttributesBeforeType } from './attributes.js';
import { Char, isDigit, type Cursor } from './cursor.js';
import type {
  CastOperator, FloatOperator, Instruction, IntegerOperator, IntegerPredicate, Type, Value,
} from './syntax.js';
import { readTypedValue, readValue, type Scope } from './values.js';

type Reader = (cursor: Cursor, scope: Scope, word: string, flags: string[], constant: boolean) => Instruction;

const INTEGER_PREDICATES = new Set(['eq', 'ne', 'slt', 'sle', 'sgt', 'sge', 'ult', 'ule', 'ugt', 'uge']);
const FLOAT_PREDICATE = /^(false|true|ord|uno|[ou](eq|ne|lt|le|gt|ge))$/;

export function readNextOperand(cursor: Cursor, scope: Scope): Value {
  cursor.expect(Char.comma);
  return readTypedValue(cursor, scope);
}

/** Takes a comma unless it starts the alignment or metadata that end an instruction. */
export function acceptOperandComma(cursor: Cursor): boolean {
  const start = cursor.position;
  if (cursor.accept(Char.comma) && cursor.peek() !== Char.bang && !cursor.acceptWord('align')
    && !cursor.acceptWord('addrspace')) return true;
  cursor.position = start;
  return false;
}

function readPair(cursor: Cursor, scope: Scope, constant: boolean): [Value, Value] {
  const left = readTypedValue(cursor, scope);
  cursor.expect(Char.comma);
  return [left, constant ? readTypedValue(cursor, scope) : readValue(cursor, scope, left.type)];
}

const readBinary: Reader = (cursor, scope, word, flags, constant) => {
  const [left, right] = readPair(cursor, scope, constant);
  return {
    op: 'binary', type: left.type, result: -1, debug: -1,
    operator: word as IntegerOperator | FloatOperator, left, right,
    noSignedWrap: flags.includes('nsw'), noUnsignedWrap: flags.includes('nuw'),
    exact: flags.includes('exact'), disjoint: flags.includes('disjoint'),
  };
};

const readCast: Reader = (cursor, scope, word) => {
  const value = readTypedValue(cursor, scope);
  cursor.expectWord('to');
  const operator = word === 'ptrtoaddr' ? 'ptrtoint' : (word as CastOperator);
  return { op: 'cast', type: scope.types.read(cursor), result: -1, debug: -1, operator, value };
};

const readComparison: Reader = (cursor, scope, word, flags, constant) => {
  const predicate = flags.at(-1) ?? '';
  if (!(word === 'icmp' ? INTEGER_PREDICATES.has(predicate) : FLOAT_PREDICATE.test(predicate))) {
    cursor.fail(`'${word}' has no valid predicate`);
  }
  const [left, right] = readPair(cursor, scope, constant);
  const { layout } = scope.types;
  const type = left.type.kind === 'vector' ? layout.vector(left.type.length, layout.integer(1)) : layout.integer(1);
  return word === 'icmp'
    ? { op: 'icmp', type, result: -1, debug: -1, predicate: predicate as IntegerPredicate, left, right }
    : { op: 'fcmp', type, result: -1, debug: -1, predicate, left, right };
};

const readAddress: Reader = (cursor, scope) => {
  const source = scope.types.read(cursor);
  const pointer = readNextOperand(cursor, scope);
  const indices: Value[] = [];
  let { type } = pointer;
  let reached = source;
  while (acceptOperandComma(cursor)) {
    cursor.acceptWord('inrange');
    const index = readTypedValue(cursor, scope);
    if (indices.length > 0) reached = partOf(cursor, reached, constantIndex(index));
    if (index.type.kind === 'vector') type = scope.types.layout.vector(index.type.length, scope.types.layout.pointer);
    indices.push(index);
  }
  return { op: 'getelementptr', type, result: -1, debug: -1, source, pointer, indices };
};

function constantIndex(index: Value): number {
  if (index.kind === 'aggregate' && index.elements.length > 0) return constantIndex(index.elements[0]);
  return index.kind === 'int' ? Number(index.value) : index.kind === 'zero' ? 0 : -1;
}

/** Checked here so that no later pass meets a field that does not exist. */
function partOf(cursor: Cursor, type: Type, index: number): Type {
  if (type.kind === 'array' || type.kind === 'vector') return type.element;
  if (type.kind === 'other') return type;
  return (type.kind === 'struct' ? type.fields[index] : undefined) ?? cursor.fail('an index is outside its type');
}

function readPath(cursor: Cursor, aggregate: Type): { indices: number[]; type: Type } {
  const indices: number[] = [];
  let type = aggregate;
  while (acceptOperandComma(cursor) && isDigit(cursor.peek())) {
    const index = cursor.unsigned();
    type = partOf(cursor, type, index);
    indices.push(index);
  }
  if (indices.length === 0) cursor.expected('an index');
  return { indices, type };
}

const readExtractValue: Reader = (cursor, scope) => {
  const aggregate = readTypedValue(cursor, scope);
  const { indices, type } = readPath(cursor, aggregate.type);
  return { op: 'extractvalue', type, result: -1, debug: -1, aggregate, indices };
};

const readInsertValue: Reader = (cursor, scope) => {
  const aggregate = readTypedValue(cursor, scope);
  const value = readNextOperand(cursor, scope);
  const { indices } = readPath(cursor, aggregate.type);
  return { op: 'insertvalue', type: aggregate.type, result: -1, debug: -1, aggregate, value, indices };
};

const readExtractElement: Reader = (cursor, scope) => {
  const vector = readTypedValue(cursor, scope);
  const index = readNextOperand(cursor, scope);
  return { op: 'extractelement', type: partOf(cursor, vector.type, 0), result: -1, debug: -1, vector, index };
};

const readInsertElement: Reader = (cursor, scope) => {
  const vector = readTypedValue(cursor, scope);
  const value = readNextOperand(cursor, scope);
  const index = readNextOperand(cursor, scope);
  return { op: 'insertelement', type: vector.type, result: -1, debug: -1, vector, value, index };
};

const readShuffle: Reader = (cursor, scope) => {
  const left = readTypedValue(cursor, scope);
  const right = readNextOperand(cursor, scope);
  const mask = readNextOperand(cursor, scope);
  const element = partOf(cursor, left.type, 0);
  const type = mask.type.kind === 'vector' ? scope.types.layout.vector(mask.type.length, element) : left.type;
  return { op: 'shufflevector', type, result: -1, debug: -1, left, right, mask };
};

const readSelect: Reader = (cursor, scope) => {
  const condition = readTypedValue(cursor, scope);
  const whenTrue = readNextOperand(cursor, scope);
  const whenFalse = readNextOperand(cursor, scope);
  return { op: 'select', type: whenTrue.type, result: -1, debug: -1, condition, whenTrue, whenFalse };
};

const readUnary: Reader = (cursor, scope, word) => {
  const value = readTypedValue(cursor, scope);
  return { op: word === 'fneg' ? 'fneg' : 'freeze', type: value.type, result: -1, debug: -1, value };
};

const READERS = new Map(([
  ['add sub mul sdiv udiv srem urem shl lshr ashr and or xor fadd fsub fmul fdiv frem', readBinary],
  ['trunc zext sext fptrunc fpext fptoui fptosi uitofp sitofp', readCast],
  ['ptrtoint ptrtoaddr inttoptr bitcast addrspacecast', readCast],
  ['icmp fcmp', readComparison],
  ['fneg freeze', readUnary],
  ['getelementptr', readAddress],
  ['select', readSelect],
  ['extractvalue', readExtractValue],
  ['insertvalue', readInsertValue],
  ['extractelement', readExtractElement],
  ['insertelement', readInsertElement],
  ['shufflevector', readShuffle],
] as const).flatMap(([words, reader]) => words.split(' ').map((word) => [word, reader] as const)));

export const isComputation = (word: string): boolean => READERS.has(word);

export function readComputation(cursor: Cursor, scope: Scope, word: string): Instruction | undefined {
  return READERS.get(word)?.(cursor, scope, word, readAttributesBeforeType(cursor), false);
}

export function readConstantExpression(cursor: Cursor, scope: Scope, word: string): Instruction | undefined {
  const reader = READERS.get(word);
  if (!reader) return undefined;
  const flags = readAttributesBeforeType(cursor);
  cursor.expect(Char.openParen);
  const operation = reader(cursor, scope, word, flags, true);
  cursor.expect(Char.closeParen);
  return operation;
}
