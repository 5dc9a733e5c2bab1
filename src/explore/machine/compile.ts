// Turns a function into a JavaScript function that can be paused and resumed.
//
// Each loop becomes a `for (;;) switch (pc)` over its blocks. To pause, every active function appends its live values
// to the thread's frames and returns; it is resumed by a call with a negative context. Frames are never changed, so
// the search can keep a paused thread, and hash it, without copying anything.
import { prepare } from '../../cfg/prepare.js';
import type { NaturalLoop, PreparedBlock, PreparedFunction, Sequence } from '../../cfg/prepared.js';
import type { Instruction, IrFunction, Type } from '../../ir/syntax.js';
import { Bindings, literal } from './expressions.js';
import type { LoopProbe } from './host.js';
import { Liveness } from './liveness.js';
import type { Callable, Machine } from './machine.js';
import { Signal } from './signal.js';
import { Statements } from './statements.js';
import { crash, unsupported } from './stop.js';

/** Deeper calls pause the thread for a moment, which empties the JavaScript stack. */
const DEEPEST_CALL = 150;

export function compile(machine: Machine, source: IrFunction, self: Callable): Callable['run'] {
  return new Compiler(machine, prepare(source), self).compile();
}

/** Code, and the values of `pc` at which it can be entered. */
interface Piece {
  code: string;
  entries: number[];
}

class Compiler {
  private readonly machine: Machine;
  private readonly owner: PreparedFunction;
  private readonly bindings = new Bindings();
  private readonly self: string;
  private readonly statements: Statements;
  private readonly probes: Map<NaturalLoop, LoopProbe[]>;
  private readonly liveness: Liveness;
  /** Whether the function puts objects on the stack; `top` then holds the stack as it found it. */
  private readonly allocates: boolean;
  /** What a pause saves beside locals. */
  private readonly registers: string[];
  private readonly restores: string[] = [];
  private nextLabel: number;

  constructor(machine: Machine, owner: PreparedFunction, self: Callable) {
    this.machine = machine;
    this.owner = owner;
    this.self = this.bindings.name(self);
    this.probes = owner.irreducible ? new Map() : machine.host.probes(owner);
    const seesAll = [...this.probes.values()].flat().some((probe) => probe.seesAll);
    this.statements = new Statements(machine, owner, this.bindings, seesAll);
    const watched = [...this.probes].map(([loop, probes]): [number, number[]] => [
      loop.header.index,
      probes.flatMap((probe) => probe.watched),
    ]);
    this.liveness = new Liveness(owner, new Map(watched));
    this.allocates = owner.blocks.some(({ instructions }) => instructions.some(({ op }) => op === 'alloca'));
    this.registers = ['c', 'top', 'mark', ...(owner.source.variadic ? ['rest'] : [])];
    this.nextLabel = owner.blocks.length;
  }

  compile(): Callable['run'] {
    const { owner, statements } = this;
    const { parameters, variadic } = owner.source;
    const body = this.sequence(owner.irreducible ? owner.blocks : owner.sequence, undefined).code;
    const names = parameters.map((_, index) => `v${index}`);
    const locals = owner.definitions.flatMap((definition, index) => (definition ? `,v${index}=0` : []));
    const entry = parameters.map(({ type }, index) => `v${index}=${statements.coerce(`v${index}`, type)};`);
    const registers = this.registers.map((name, index) => `${name}=${name === 'rest' ? '+' : '0|'}f[${index + 1}];`);
    return this.bindings.evaluate(`((m)=>function(${['c', 'd', ...names, ...(variadic ? ['rest'] : [])].join(',')}){
      let pc=0,top=0,mark=0${locals.join('')};${entry.join('')}
      if(c<0){const f=m.resumed;pc=f[0]|0;${registers.join('')}switch(pc){${this.restores.join('\n')}}}
      ${this.allocates ? 'else top=m.stackTop;' : ''}
      ${body}})(${this.bindings.name(this.machine)})`) as Callable['run'];
  }

  private sequence(sequence: Sequence, loop: NaturalLoop | undefined): Piece {
    const pieces = sequence.map((member, position): Piece => {
      if (!('header' in member)) return this.block(member, sequence[position + 1]);
      const { code, entries } = this.sequence(member.sequence, member);
      return { code: entries.map((entry) => `case ${entry}:`).join('') + code, entries };
    });
    return {
      code: `${labelOf(loop)}:for(;;)switch(pc){\n${pieces.map(({ code }) => code).join('\n')}}`,
      entries: pieces.flatMap(({ entries }) => entries),
    };
  }

  private block(block: PreparedBlock, next: Sequence[number] | undefined): Piece {
    const { liveness, statements } = this;
    const needed = block.instructions.filter((instruction) => liveness.isNeeded(instruction));
    const entries = [block.index];
    const lines = [`case ${block.index}:${this.continues(block) ? '' : `m.fuel-=${this.costFrom(block)};`}`];
    const blockProbe = this.machine.host.blockProbe(this.owner.source, block.index);
    if (blockProbe) lines.push(`${this.bindings.call(blockProbe)};`);
    const isHeader = block.loop?.header === block;
    for (const probe of (isHeader && block.loop && this.probes.get(block.loop)) || []) {
      lines.push(`${this.bindings.name(probe)}.iterate();`);
    }
    if (isHeader || block.index === 0 || this.owner.irreducible) {
      const label = this.nextLabel++;
      const tooDeep = block.index === 0 ? `||d>${DEEPEST_CALL}` : '';
      entries.push(label);
      lines.push(
        `if((m.fuel<0${tooDeep})&&m.interrupt()){${this.pause(label, liveness.atStart(block))}}case ${label}:`,
      );
    }
    statements.sincePause.clear();
    const live = liveness.across(block, (instruction) => statements.interrupts(instruction));
    for (const instruction of needed) {
      const saved = live.get(instruction);
      if (instruction !== needed.at(-1) || instruction.op === 'call') {
        lines.push(saved ? this.interruptible(instruction, block, saved, entries) : this.plain(instruction));
      }
    }
    lines.push(this.terminator(needed[needed.length - 1], block, next));
    return { code: lines.join('\n'), entries };
  }

  /** Whether `block` is simply the rest of its predecessor, which then pays for both. */
  private continues({ predecessors, index }: PreparedBlock): boolean {
    return index > 0 && predecessors.length === 1 && this.owner.blocks[predecessors[0]].successors.length === 1;
  }

  private costFrom(first: PreparedBlock): number {
    let cost = 0;
    for (let block: PreparedBlock | undefined = first; block;) {
      cost += block.instructions.filter((instruction) => this.liveness.isNeeded(instruction)).length;
      block = block.successors
        .map((index): PreparedBlock => this.owner.blocks[index])
        .find((next) => this.continues(next));
    }
    return cost;
  }

  private plain(instruction: Instruction): string {
    const code = this.statements.of(instruction, this.liveness.isUsed(instruction.result));
    this.statements.sincePause.add(instruction.result);
    if (code === undefined) return '';
    return instruction.result < 0 ? `${code};` : `v${instruction.result}=${code};`;
  }

  private interruptible(instruction: Instruction, block: PreparedBlock, live: number[], entries: number[]): string {
    const label = this.nextLabel++;
    entries.push(label);
    const call = instruction.op === 'call' ? instruction : undefined;
    const code = this.plain(instruction);
    this.statements.sincePause.clear();
    // Copies of arguments live on the caller's stack for as long as the call.
    const copies = /m\.push(Copy|Arguments)\(/.test(code);
    const pop = copies ? 'm.popTo(mark);mark=0;' : '';
    const unwind = call?.targets ? `m.signal=${Signal.none};${this.edge(block, call.targets.unwind)}` : this.leave('0');
    return `${copies ? 'mark=m.stackTop;' : ''}${code}case ${label}:if(m.signal!==${Signal.none}){
      if(m.signal===${Signal.pause}){${this.pause(label, live, instruction)}}${pop}${unwind}}${pop}`;
  }

  private pause(label: number, live: number[], awaited?: Instruction): string {
    const first = this.registers.length + 1;
    const restores = live.map((local, index) => this.assign(local, `f[${first + index}]`));
    if (awaited && awaited.result >= 0) restores.push(this.assign(awaited.result, 'm.result'));
    this.restores.push(`case ${label}:${restores.join('')}break;`);
    const values = [label, ...this.registers, ...live.map((local) => `v${local}`)];
    return `return m.save(${this.self},[${values.join(',')}]);`;
  }

  private assign(local: number, code: string): string {
    return `v${local}=${this.statements.coerce(code, this.typeOf(local))};`;
  }

  private typeOf(local: number): Type {
    return this.owner.definitions[local]?.type ?? this.owner.source.parameters[local].type;
  }

  private leave(result: string): string {
    return `${this.allocates ? 'm.popTo(top);' : ''}return ${result};`;
  }

  private terminator(last: Instruction, block: PreparedBlock, next: Sequence[number] | undefined): string {
    const { statements, bindings } = this;
    switch (last.op) {
      case 'jump':
        return this.edge(block, last.target, next);
      case 'branch': {
        const test = statements.operand(last.condition);
        if (this.owner.blocks[last.whenTrue] === next) {
          return `if(!${test}){${this.edge(block, last.whenFalse)}}${this.edge(block, last.whenTrue, next)}`;
        }
        return `if(${test}){${this.edge(block, last.whenTrue)}}${this.edge(block, last.whenFalse, next)}`;
      }
      case 'switch': {
        const cases = last.cases.map(
          ({ value, target }) =>
            `case ${statements.operand({ kind: 'int', type: last.value.type, value })}:${this.edge(block, target)}`,
        );
        return `switch(${statements.operand(last.value)}){${cases.join('')}}${this.edge(block, last.otherwise, next)}`;
      }
      case 'call':
        return this.edge(block, last.targets?.normal ?? 0, next);
      case 'ret':
        return this.leave(last.value ? statements.operand(last.value) : '0');
      case 'resume':
        return `m.host.rethrow(${statements.operand(last.value)}[0]);${this.leave('0')}`;
      case 'unreachable':
        return `${bindings.call(crash, bindings.name('reaches code that its compiler took for unreachable'))};`;
      default:
        return `${bindings.call(unsupported, bindings.name('a computed goto'))};`;
    }
  }

  /** Falls through if the target is `next`. */
  private edge(from: PreparedBlock, target: number, next?: Sequence[number]): string {
    const to = this.owner.blocks[target];
    const moves = to.phis
      .filter((phi) => this.liveness.isNeeded(phi))
      .map(({ result, incoming }) => {
        const value = incoming.find(({ block }) => block === from.index)?.value;
        return { result, code: value ? this.statements.operand(value) : '0' };
      });
    // Phis take their values all at once.
    let code =
      moves.length === 0
        ? ''
        : `{const ${moves.map((move, index) => `t${index}=${move.code}`).join(',')};${moves
            .map(({ result }, index) => `v${result}=t${index};`)
            .join('')}}`;
    let common = this.owner.irreducible ? undefined : from.loop;
    for (; common && !common.blocks.has(target); common = common.parent) {
      for (const probe of this.probes.get(common) ?? []) code += `${this.bindings.name(probe)}.exit();`;
    }
    for (const probe of (to.loop && to.loop !== common && this.probes.get(to.loop)) || []) {
      code += `${this.bindings.name(probe)}.enter(c,[${probe.watched.map((local) => `v${local}`).join(',')}]);`;
    }
    return to === next ? code : `${code}pc=${literal(target)};continue ${labelOf(common)};`;
  }
}

function labelOf(loop: NaturalLoop | undefined): string {
  return loop ? `loop${loop.header.index}` : 'body';
}
