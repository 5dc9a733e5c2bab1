// Finds the calls that make a stored or returned value anew each time, as in `row[i] = malloc(n)`. Whether those calls
// do allocate depends on the rest of the program, and is decided in ownership.ts.
import { markedAddress } from '../cfg/lifetime.js';
import type { NaturalLoop, PreparedBlock, PreparedFunction } from '../cfg/prepared.js';
import { operandsOf } from '../ir/operands.js';
import type { Call, Instruction, Operation, Value } from '../ir/syntax.js';
import { isOwningField } from '../library/table.js';
import { carriers, definitionOf } from './integers.js';
import { constantOf, partOf } from './offsets.js';

export interface SourceCall {
  call: Call;
  into: boolean;
}

export class Sources {
  private homes: Int32Array | undefined;
  private users: Map<Operation, { user: Instruction; block: PreparedBlock }[]> | undefined;

  constructor(private readonly prepared: PreparedFunction) {}

  ofStore(store: Instruction, slot: number, block: PreparedBlock): SourceCall[] | undefined {
    if (store.op !== 'store') return undefined;
    const field = definitionOf(store.pointer, this.prepared);
    if (field?.op === 'getelementptr' && field.source.kind === 'struct' && field.indices.length === 2) {
      if (isOwningField(field.source.name ?? '', constantOf(field.indices[1]))) return [];
    }
    return this.ofValue(this.partAt(this.storedValue(store.value), slot), block.loop);
  }

  /** The calls that make `value` anew in each iteration of `loop`, unless it can be anything else but null. */
  ofValue(value: Value, loop: NaturalLoop | undefined): SourceCall[] | undefined {
    const { prepared } = this;
    const found: SourceCall[] = [];
    const seen = new Set<Instruction>();
    const pending = [value];
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (next.kind === 'zero' || next.kind === 'undefined' || next.kind === 'int') continue;
      const definition = next.kind === 'local' ? prepared.definitions[next.index] : undefined;
      if (!definition || prepared.irreducible) return undefined;
      if (seen.has(definition)) continue;
      seen.add(definition);
      if (loop) {
        // A value from before the loop, or from an earlier iteration, could be stored more than once.
        const home = this.homeOf(definition);
        if (!loop.blocks.has(home.index) || (definition.op === 'phi' && home === loop.header)) return undefined;
      }
      if (definition.op === 'getelementptr') pending.push(definition.pointer);
      else if (definition.op === 'call') found.push({ call: definition, into: false });
      else if (definition.op === 'load') {
        const call = this.callThatSets(definition, loop);
        if (!call) return undefined;
        found.push({ call, into: true });
      } else {
        const operands = carriers(definition, prepared);
        if (operands.length === 0) return undefined;
        pending.push(...operands);
      }
    }
    return found;
  }

  /** Flang 19 stores a descriptor to a temporary and at once loads it back. */
  private storedValue(value: Value): Value {
    const { prepared } = this;
    const load = value.kind === 'local' ? prepared.definitions[value.index] : undefined;
    if (load?.op !== 'load') return value;
    const temporary = definitionOf(load.pointer, prepared);
    if (temporary?.op !== 'alloca') return value;
    const constant = load.type.kind === 'struct' ? this.constantIn(temporary) : undefined;
    if (constant) return constant;
    const { instructions } = this.homeOf(load);
    const position = instructions.indexOf(load);
    const store = instructions[Math.max(position - 1, 0)];
    if (store.op !== 'store' || instructions[position + 1].op !== 'store') return value;
    return definitionOf(store.pointer, prepared) === temporary ? store.value : value;
  }

  /** For a temporary that is only ever set to one constant, such as the descriptor of a null pointer. */
  private constantIn(temporary: Operation): Value | undefined {
    const users = this.usersOf(temporary);
    const store = users.length === 1 ? users[0].user : undefined;
    return store?.op === 'store' && store.value.kind === 'aggregate' ? store.value : undefined;
  }

  /** For `posix_memalign(&p, ...); return p;`: the one call that sets the local variable which `load` reads. */
  private callThatSets(load: Instruction & { op: 'load' }, loop: NaturalLoop | undefined): Call | undefined {
    const variable = this.withoutCasts(load.pointer);
    if (variable?.op !== 'alloca') return undefined;
    const users = this.usersOf(variable).filter(({ user }) => user.op !== 'store' || user.value.kind !== 'zero');
    if (users.length !== 1) return undefined;
    const [{ user, block: first }] = users;
    if (user.op !== 'call' || (loop && !loop.blocks.has(first.index))) return undefined;
    let block: PreparedBlock | undefined = this.homeOf(load);
    while (block && block !== first) block = this.prepared.blocks[block.dominator];
    return block && user;
  }

  /** The instructions that may change a local variable or hand its address on. */
  private usersOf(variable: Operation): { user: Instruction; block: PreparedBlock }[] {
    if (!this.users) {
      this.users = new Map();
      for (const block of this.prepared.blocks) {
        for (const user of [...block.phis, ...block.instructions]) {
          if (user.op === 'load' || (user.op === 'cast' && user.operator === 'bitcast') || markedAddress(user))
            continue;
          for (const operand of operandsOf(user)) {
            const used = this.withoutCasts(operand);
            if (used?.op !== 'alloca' || this.users.get(used)?.push({ user, block })) continue;
            this.users.set(used, [{ user, block }]);
          }
        }
      }
    }
    return this.users.get(variable) ?? [];
  }

  private homeOf({ result }: Instruction): PreparedBlock {
    const { blocks, localCount } = this.prepared;
    if (!this.homes) {
      this.homes = new Int32Array(localCount);
      for (const { index, phis, instructions } of blocks) {
        for (const phi of phis) this.homes[phi.result] = index;
        for (const instruction of instructions) if (instruction.result >= 0) this.homes[instruction.result] = index;
      }
    }
    return blocks[this.homes[result]];
  }

  private withoutCasts(value: Value): Operation | undefined {
    const definition = definitionOf(value, this.prepared);
    return definition?.op === 'cast' && definition.operator === 'bitcast'
      ? this.withoutCasts(definition.value)
      : definition;
  }

  /** The value that was inserted at `slot` of an aggregate, if that can be seen. */
  private partAt(value: Value, slot: number): Value {
    if (value.kind === 'aggregate' && slot === 0) return value.elements[0];
    const definition = definitionOf(value, this.prepared);
    if (definition?.op !== 'insertvalue') return value;
    const { offset, type } = partOf(definition.type, definition.indices);
    const inserted = slot >= offset && slot < offset + type.size;
    return inserted ? this.partAt(definition.value, slot - offset) : this.partAt(definition.aggregate, slot);
  }
}
