// Reads a function's body: numbers its values and blocks, and collects what debug records say about variables.
import { readConstantExpression } from './computations.js';
import { Char, isDigit, printable, type Cursor } from './cursor.js';
import type { DebugReader } from './debug-reader.js';
import { isTerminator, readInstruction, skipMetadata, type BodyScope } from './instructions.js';
import type { Block, Declaration, FunctionBody, Instruction, Operation, Type, Value } from './syntax.js';
import type { TypeReader } from './types.js';
import { readTypedValue, type Scope } from './values.js';

/** A value or block. Both can be used before they are defined. */
interface Name {
  index: number;
  firstUse: number;
  defined: boolean;
  value: Value | undefined;
}

const DEBUG_INTRINSIC = 'void @llvm.dbg.';

/** `parameters` holds their names, with `undefined` for one that has neither a name nor a number. */
export function readBody(
  cursor: Cursor, module: Scope, debug: DebugReader, parameters: (string | undefined)[],
): FunctionBody {
  return new BodyReader(cursor, module, debug).read(parameters);
}

class BodyReader implements BodyScope {
  readonly types: TypeReader;
  private readonly cursor: Cursor;
  private readonly module: Scope;
  private readonly debug: DebugReader;
  private readonly locals = new Map<string, Name>();
  private readonly labels = new Map<string, Name>();
  /** Labels are numbered as they are first met; this gives the place of each in `blocks`. */
  private readonly blockOfLabel: number[] = [];
  private readonly blocks: Block[] = [];
  private readonly declarations: Declaration[] = [];
  private readonly slots: NonNullable<FunctionBody['slots']> = [];
  private nextNumber = 0;

  constructor(cursor: Cursor, module: Scope, debug: DebugReader) {
    this.cursor = cursor;
    this.module = module;
    this.debug = debug;
    this.types = module.types;
  }

  global(cursor: Cursor, type: Type): Value {
    return this.module.global(cursor, type);
  }

  local(cursor: Cursor, type: Type): Value {
    const name = this.lookUp(this.locals, cursor.name());
    return (name.value ??= { kind: 'local', type, index: name.index });
  }

  block(cursor: Cursor): number {
    if (cursor.peek() !== Char.percent) cursor.expected('a label');
    return this.lookUp(this.labels, cursor.name()).index;
  }

  expression(cursor: Cursor, word: string): Operation | undefined {
    return readConstantExpression(cursor, this.module, word);
  }

  read(parameters: (string | undefined)[]): FunctionBody {
    for (const parameter of parameters) this.define(this.locals, parameter);
    this.cursor.expect(Char.openBrace);
    do this.readBlock(); while (!this.cursor.accept(Char.closeBrace));
    this.checkDefined(this.locals, 'value');
    this.checkDefined(this.labels, 'label');
    for (const block of this.blocks) renumberBlocks(block, this.blockOfLabel);
    return { blocks: this.blocks, localCount: this.locals.size, declarations: this.declarations, slots: this.slots };
  }

  private lookUp(names: Map<string, Name>, text: string): Name {
    let name = names.get(text);
    if (!name) {
      name = { index: names.size, firstUse: this.cursor.position, defined: false, value: undefined };
      names.set(text, name);
    }
    return name;
  }

  private define(names: Map<string, Name>, written: string | undefined): number {
    const text = written ?? String(this.nextNumber);
    if (isDigit(text.charCodeAt(0))) this.nextNumber = Number(text) + 1;
    const name = this.lookUp(names, text);
    if (name.defined) this.cursor.fail(`'%${printable(text)}' is defined twice`);
    name.defined = true;
    return name.index;
  }

  private checkDefined(names: Map<string, Name>, kind: string): void {
    for (const [text, name] of names) {
      if (!name.defined) this.cursor.source.fail(name.firstUse, `${kind} '%${printable(text)}' is not defined`);
    }
  }

  private readBlock(): void {
    this.blockOfLabel[this.define(this.labels, this.readLabel())] = this.blocks.length;
    const instructions: Instruction[] = [];
    for (;;) {
      const instruction = this.readStatement();
      if (!instruction) continue;
      instructions.push(instruction);
      if (isTerminator(instruction)) break;
    }
    this.blocks.push({ instructions });
  }

  private readLabel(): string | undefined {
    const { cursor } = this;
    const quoted = cursor.peek() === Char.quote;
    const start = cursor.position;
    const label = quoted ? cursor.string() : cursor.word();
    if (cursor.accept(Char.colon)) return label;
    cursor.position = start;
    return undefined;
  }

  /** Gives nothing for debug records. */
  private readStatement(): Instruction | undefined {
    const { cursor } = this;
    const first = cursor.peek();
    let name: string | undefined;
    if (first === Char.hash) {
      cursor.position++;
      this.readDebugRecord(cursor.word().slice('dbg_'.length));
      return undefined;
    }
    if (first === Char.percent) {
      name = cursor.name();
      cursor.expect(Char.equals);
    }
    let opcode = cursor.word();
    if (opcode === 'tail' || opcode === 'musttail' || opcode === 'notail') opcode = cursor.word();
    if (opcode === 'call' && cursor.text.startsWith(DEBUG_INTRINSIC, cursor.position + 1)) {
      cursor.position += DEBUG_INTRINSIC.length + 1;
      this.readDebugRecord(cursor.word());
      if (cursor.accept(Char.hash)) cursor.unsigned();
      this.readAttachments(undefined);
      return undefined;
    }
    const instruction = readInstruction(cursor, this, opcode);
    if (instruction.type.kind !== 'void') instruction.result = this.define(this.locals, name);
    else if (name !== undefined) cursor.fail(`'%${printable(name)}' names an instruction that has no result`);
    this.readAttachments(instruction);
    return instruction;
  }

  private readAttachments(instruction: Instruction | undefined): void {
    const { cursor } = this;
    while (cursor.accept(Char.comma)) {
      if (cursor.acceptWord('align')) {
        cursor.unsigned();
      } else if (cursor.acceptWord('addrspace')) {
        cursor.skipGroup();
      } else {
        cursor.expect(Char.bang);
        const kind = cursor.word();
        if (cursor.peek() !== Char.bang || !isDigit(cursor.text.charCodeAt(cursor.position + 1))) skipMetadata(cursor);
        else if (instruction) this.attach(instruction, kind, this.debug.readReference(cursor));
        else this.debug.readReference(cursor);
      }
    }
  }

  private attach(instruction: Instruction, kind: string, node: number): void {
    if (kind === 'dbg') instruction.debug = node;
    else if (kind === 'tbaa' && 'aliasTag' in instruction) instruction.aliasTag = this.debug.aliasTag(node);
    else if (kind === 'llvm.loop' && 'loop' in instruction) instruction.loop = this.debug.loopHints(node);
  }

  /**
   * Both spellings:  #dbg_declare(ptr %i, !12, !DIExpression(), !13)
   *                  call void @llvm.dbg.declare(metadata i32* %i, metadata !12, metadata !DIExpression())
   */
  private readDebugRecord(kind: string): void {
    const { cursor } = this;
    if (cursor.peek() !== Char.openParen) cursor.expected("'('");
    const start = cursor.position++;
    cursor.acceptWord('metadata');
    if ((kind === 'declare' || kind === 'value') && cursor.peek() !== Char.bang) {
      const value = readTypedValue(cursor, this);
      cursor.expect(Char.comma);
      cursor.acceptWord('metadata');
      const variable = this.debug.variable(this.debug.readReference(cursor));
      cursor.expect(Char.comma);
      cursor.acceptWord('metadata');
      cursor.peek();
      const plain = cursor.text.startsWith('!DIExpression()', cursor.position);
      const indirect = kind === 'value' && cursor.text.startsWith('!DIExpression(DW_OP_deref)', cursor.position);
      // With any other expression the local is neither the variable nor its address.
      if (value.kind === 'local' && (plain || indirect)) {
        const holds = kind === 'declare' || indirect ? 'address' : 'value';
        this.declarations.push({ local: value.index, holds, block: this.blocks.length, variable });
      } else if (value.kind === 'local' && cursor.text.startsWith('!DIExpression(DW_OP_deref)', cursor.position)) {
        this.slots.push({ local: value.index, variable });
      }
    }
    cursor.position = start;
    cursor.skipGroup();
  }
}

function renumberBlocks({ instructions }: Block, blockOfLabel: number[]): void {
  for (const instruction of instructions) {
    if (instruction.op === 'phi') for (const edge of instruction.incoming) edge.block = blockOfLabel[edge.block];
  }
  const last = instructions[instructions.length - 1];
  if (last.op === 'jump') {
    last.target = blockOfLabel[last.target];
  } else if (last.op === 'branch') {
    last.whenTrue = blockOfLabel[last.whenTrue];
    last.whenFalse = blockOfLabel[last.whenFalse];
  } else if (last.op === 'switch') {
    last.otherwise = blockOfLabel[last.otherwise];
    for (const entry of last.cases) entry.target = blockOfLabel[entry.target];
  } else if (last.op === 'call' && last.targets) {
    last.targets = { normal: blockOfLabel[last.targets.normal], unwind: blockOfLabel[last.targets.unwind] };
  } else if (last.op === 'unsupported') {
    last.targets = last.targets.map((label) => blockOfLabel[label]);
  }
}
