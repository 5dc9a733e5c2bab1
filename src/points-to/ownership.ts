// Proves that the cells of an array of pointers lead to distinct blocks, as after `row[i] = malloc(n)`:
// every store to them must store a block that was allocated for that one execution of that one store.
import { prepare } from '../cfg/prepare.js';
import type { NaturalLoop, PreparedBlock, PreparedFunction } from '../cfg/prepared.js';
import { operandsOf } from '../ir/operands.js';
import type { Call, Instruction, IrFunction, Value } from '../ir/syntax.js';
import { isOwningField } from '../library/table.js';
import { type Address, type Block, Exposure, type Writer } from './blocks.js';
import type { Callees } from './callees.js';
import { carriers, definitionOf } from './integers.js';
import { add, constantOf, intersects, type Offsets, partOf, within } from './offsets.js';
import type { Overlap } from './pointer-facts.js';

type Store = Exclude<Writer, string>;

export class Ownership {
  private readonly freshResults = new Map<IrFunction, boolean>();
  private readonly homes = new Map<PreparedFunction, Map<Instruction, PreparedBlock>>();

  constructor(private readonly callees: Callees) {}

  /** The cells must have been loaded from, so that everything that writes them is known. */
  of(cells: readonly Address[]): Overlap {
    let answer: Overlap = 'never';
    const stores = new Set<Store>();
    const pending = cells.map((cell) => ({ block: cell.block, at: cell as Offsets }));
    const followed = new Set<object>();
    for (const { block, at } of pending) {
      if (block.kind === 'program' && block.exposure === Exposure.Unknown) return 'possible';
      if (block.exposure) answer = 'assumed';
      for (const cell of block.written) {
        for (const writer of intersects(cell, at) ? (cell.writers ?? []) : []) {
          if (writer === 'other') return 'possible';
          if (typeof writer !== 'string') stores.add(writer);
        }
      }
      for (const copy of block.copies) {
        const distance = within(at, copy.to, copy.size);
        if (!distance || followed.has(copy)) continue;
        // Flang nullifies a pointer component by copying an empty descriptor to it.
        if (copy.from.members.every((source) => holdsNothing(source.block, add(source, distance)))) continue;
        if (!copy.moves) return 'possible';
        followed.add(copy);
        for (const source of copy.from.members) pending.push({ block: source.block, at: add(source, distance) });
      }
    }
    const claimed = new Set<Instruction>();
    for (const store of stores) {
      const allocations = this.allocationsFor(store);
      if (!allocations || allocations.some((allocation) => claimed.has(allocation))) return 'possible';
      for (const allocation of allocations) claimed.add(allocation);
    }
    return answer;
  }

  private allocationsFor({ owner, instruction, slot }: Store): Instruction[] | undefined {
    if (instruction.op !== 'store') return undefined;
    const prepared = prepare(owner);
    const field = definitionOf(instruction.pointer, prepared);
    if (field?.op === 'getelementptr' && field.source.kind === 'struct' && field.indices.length === 2) {
      if (isOwningField(field.source.name ?? '', constantOf(field.indices[1]))) return [];
    }
    return this.sources(partAt(this.storedValue(instruction.value, prepared), slot, prepared), instruction, prepared);
  }

  /** Flang 19 stores a descriptor to a temporary and at once loads it back. */
  private storedValue(value: Value, prepared: PreparedFunction): Value {
    const load = value.kind === 'local' ? prepared.definitions[value.index] : undefined;
    if (load?.op !== 'load') return value;
    const { instructions } = this.homeOf(load, prepared);
    const position = instructions.indexOf(load);
    const [store, , user] = instructions.slice(Math.max(position - 1, 0));
    const temporary = definitionOf(load.pointer, prepared);
    const constant =
      temporary?.op === 'alloca' && load.type.kind === 'struct' ? this.constantIn(temporary, prepared) : undefined;
    if (constant) return constant;
    if (store.op !== 'store' || user?.op !== 'store' || temporary?.op !== 'alloca') return value;
    return definitionOf(store.pointer, prepared) === temporary ? store.value : value;
  }

  /** For a temporary that is only ever set to one constant, such as the descriptor of a null pointer. */
  private constantIn(temporary: object, prepared: PreparedFunction): Value | undefined {
    const [store, ...others] = [...this.homesIn(prepared).keys()].filter(
      (user) => user.op !== 'load' && operandsOf(user).some((value) => definitionOf(value, prepared) === temporary),
    );
    return store?.op === 'store' && others.length === 0 && store.value.kind === 'aggregate' ? store.value : undefined;
  }

  /** The calls that allocate `value` anew for each execution of `user`, unless it can be anything else but null. */
  private sources(value: Value, user: Instruction, prepared: PreparedFunction): Instruction[] | undefined {
    const found: Instruction[] = [];
    const seen = new Set<Instruction>();
    const pending = [value];
    const { loop } = this.homeOf(user, prepared);
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (next.kind === 'zero' || next.kind === 'undefined' || next.kind === 'int') continue;
      const definition = next.kind === 'local' ? prepared.definitions[next.index] : undefined;
      if (!definition || prepared.irreducible) return undefined;
      if (seen.has(definition)) continue;
      seen.add(definition);
      const home = this.homeOf(definition, prepared);
      // A value from before the loop, or from an earlier iteration, could be stored more than once.
      if (!isInside(home, loop) || (definition.op === 'phi' && home === loop?.header)) return undefined;
      if (definition.op === 'getelementptr') pending.push(definition.pointer);
      else if (definition.op === 'call' && this.isFresh(definition)) found.push(definition);
      else if (definition.op === 'load') {
        const allocation = this.allocationInto(definition, prepared);
        if (!allocation || !isInside(this.homeOf(allocation, prepared), loop)) return undefined;
        found.push(allocation);
      } else {
        const operands = carriers(definition, prepared);
        if (operands.length === 0) return undefined;
        pending.push(...operands);
      }
    }
    return found;
  }

  private isFresh(call: Call): boolean {
    const callee = this.callees.ofCall(call);
    if (callee.kind === 'runtime') return callee.flow.fresh ?? false;
    if (callee.kind === 'library') return !!callee.effect.allocates && callee.effect.allocates.into === undefined;
    if (callee.kind !== 'defined') return false;
    const { target } = callee;
    if (!this.freshResults.has(target)) {
      this.freshResults.set(target, false);
      this.freshResults.set(target, this.returnsFresh(prepare(target)));
    }
    return this.freshResults.get(target) ?? false;
  }

  /** A block that is both stored and returned would pass for two. */
  private returnsFresh(prepared: PreparedFunction): boolean {
    const instructions = prepared.blocks.flatMap((block) => block.instructions);
    const stored = new Set(
      instructions.flatMap((store) =>
        store.op === 'store' && store.value.type.kind === 'pointer' ? this.sources(store.value, store, prepared) : [],
      ),
    );
    return instructions.every((exit) => {
      if (exit.op !== 'ret' || !exit.value) return true;
      return this.sources(exit.value, exit, prepared)?.every((allocation) => !stored.has(allocation));
    });
  }

  /** For `posix_memalign(&p, ...); return p;`: the one call that sets the local variable which `load` reads. */
  private allocationInto(load: Instruction & { op: 'load' }, prepared: PreparedFunction): Call | undefined {
    const variable = withoutCasts(load.pointer, prepared);
    if (variable?.op !== 'alloca') return undefined;
    const isVariable = (value: Value): boolean => withoutCasts(value, prepared) === variable;
    let allocation: Call | undefined;
    for (const user of this.homesIn(prepared).keys()) {
      if (user.op === 'load' || user.op === 'cast' || !operandsOf(user).some(isVariable)) continue;
      if (user.op === 'store' && user.value.kind === 'zero') continue;
      const callee = user.op === 'call' ? this.callees.ofCall(user) : undefined;
      if (user.op !== 'call' || callee?.kind !== 'library') return undefined;
      if (callee.name.startsWith('llvm.lifetime.')) continue;
      if (allocation || callee.effect.allocates?.into === undefined) return undefined;
      allocation = user;
    }
    const first = allocation && this.homeOf(allocation, prepared).index;
    let block: PreparedBlock | undefined = this.homeOf(load, prepared);
    while (block && block.index !== first) block = prepared.blocks[block.dominator];
    return block && allocation;
  }

  private homeOf(instruction: Instruction, prepared: PreparedFunction): PreparedBlock {
    return this.homesIn(prepared).get(instruction) ?? prepared.blocks[0];
  }

  private homesIn(prepared: PreparedFunction): Map<Instruction, PreparedBlock> {
    let homes = this.homes.get(prepared);
    if (homes) return homes;
    this.homes.set(prepared, (homes = new Map()));
    for (const block of prepared.blocks)
      for (const member of [...block.phis, ...block.instructions]) homes.set(member, block);
    return homes;
  }
}

function holdsNothing({ read, exposure }: Block, at: Offsets): boolean {
  const cells = read.filter((cell) => intersects(cell, at));
  return !exposure && cells.length > 0 && cells.every((cell) => cell.read?.members.length === 0);
}

function isInside(block: PreparedBlock, loop: NaturalLoop | undefined): boolean {
  return !loop || loop.blocks.has(block.index);
}

function withoutCasts(value: Value, prepared: PreparedFunction): ReturnType<typeof definitionOf> {
  const definition = definitionOf(value, prepared);
  return definition?.op === 'cast' ? withoutCasts(definition.value, prepared) : definition;
}

/** The value that was inserted at `slot` of an aggregate, if that can be seen. */
function partAt(value: Value, slot: number, prepared: PreparedFunction): Value {
  if (value.kind === 'aggregate' && slot === 0) return value.elements[0];
  const definition = definitionOf(value, prepared);
  if (definition?.op !== 'insertvalue') return value;
  const { offset, type } = partOf(definition.type, definition.indices);
  const inserted = slot >= offset && slot < offset + type.size;
  return inserted ? partAt(definition.value, slot - offset, prepared) : partAt(definition.aggregate, slot, prepared);
}
