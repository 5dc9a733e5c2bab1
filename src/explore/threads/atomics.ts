// Atomic operations and fences. Values are those of sequential consistency; what an operation orders follows its
// memory order, so data that is handed over through a relaxed flag without fences is a race.
import type { IntegerOperator, Ordering, Type } from '../../ir/syntax.js';
import type { AtomicInstruction, Native } from '../machine/host.js';
import { below, calculate, type Integer } from '../machine/integers.js';
import { NO_SITE } from '../machine/places.js';
import { unsupported } from '../machine/stop.js';
import { getDatum, setDatum, type Datum } from '../machine/values.js';
import { union } from './clock.js';
import type { Guesses } from './guesses.js';
import { NO_CLOCK } from './strand.js';
import type { World } from './world.js';

const acquires = (order: Ordering): boolean => order === 'acquire' || order === 'acq_rel' || order === 'seq_cst';
const releases = (order: Ordering): boolean => order === 'release' || order === 'acq_rel' || order === 'seq_cst';

type Update = (old: Integer, operand: Integer, bits: number) => Integer;

const arithmetic =
  (operator: IntegerOperator): Update =>
  (old, operand, bits) =>
    typeof old === 'number' && typeof operand === 'number' && bits === 32 && operator === 'add'
      ? (old + operand) | 0
      : calculate(operator, bits, old, operand);

/** With each, the family within which it commutes. Sums of floats count as equal in any order. */
const UPDATES = new Map<string, [Update, string]>([
  ['xchg', [(_, operand) => operand, '']],
  ['add', [arithmetic('add'), '+']],
  ['sub', [arithmetic('sub'), '+']],
  ['and', [arithmetic('and'), '&']],
  ['or', [arithmetic('or'), '|']],
  ['xor', [arithmetic('xor'), '^']],
  ['nand', [(old, operand, bits) => calculate('xor', bits, calculate('and', bits, old, operand), -1), '']],
  ['max', [(old, operand) => (old > operand ? old : operand), 'max']],
  ['min', [(old, operand) => (old < operand ? old : operand), 'min']],
  ['umax', [(old, operand) => (below(operand, old) ? old : operand), 'umax']],
  ['umin', [(old, operand) => (below(old, operand) ? old : operand), 'umin']],
  ['fadd', [(old, operand) => Number(old) + Number(operand), '+']],
  ['fsub', [(old, operand) => Number(old) - Number(operand), '+']],
  ['fmax', [(old, operand) => Math.max(Number(old), Number(operand)), 'max']],
  ['fmin', [(old, operand) => Math.min(Number(old), Number(operand)), 'min']],
]);

const ATOMIC_COST = 60;

export class Atomics {
  private readonly world: World;
  private readonly guesses: Guesses;

  constructor(world: World, guesses: Guesses) {
    this.world = world;
    this.guesses = guesses;
  }

  fence(order: Ordering): void {
    const { current, ordering, trail } = this.world;
    if (!current.concurrent) return;
    if (acquires(order)) ordering.acquire(current, current.fencePending);
    if (releases(order)) trail.set(current, 'fenceReleased', ordering.release(current));
    this.world.poll(0);
  }

  /** `act` does the accesses, through `read` and `write`, when the operation's turn comes. */
  operation(pointer: number, reads: boolean, family: string, operands: Datum[], act: () => Datum): Datum | void {
    const { world } = this;
    const { machine, current } = world;
    machine.charge(ATOMIC_COST);
    const searched = current.tracked && current.concurrent;
    const { place } = machine;
    if (searched && this.guesses.commutes(pointer, place, family)) return act();
    const { lastRead } = current;
    const rereads = searched && reads && lastRead?.pointer === pointer && lastRead.value === this.sample(pointer);
    if (rereads && this.guesses.isFinal(pointer, lastRead.value, place)) return world.poll(act());
    const finish = (): Datum => {
      if (searched && reads) world.trail.set(current, 'lastRead', { pointer, value: this.sample(pointer) });
      else if (searched) this.guesses.overwritten(pointer, this.sample(pointer));
      world.note(reads ? 'reads atomically' : 'writes atomically');
      return act();
    };
    return world.choose({
      place: machine.place,
      note: 'runs',
      choice: { object: pointer, reads, operands },
      ready: () => true,
      finish,
    });
  }

  /** Gives the address. */
  read(pointer: number, size: number, order: Ordering): number {
    const { current, ordering, published, trail } = this.world;
    const clock = published.get(pointer);
    if (clock && acquires(order)) ordering.acquire(current, clock);
    else if (clock) trail.set(current, 'fencePending', union(current.fencePending, clock));
    return this.access('read', pointer, size);
  }

  /** An update carries on what earlier writes have released. */
  write(pointer: number, size: number, order: Ordering, isUpdate: boolean): number {
    const { current, ordering, published, trail } = this.world;
    const address = this.access('write', pointer, size);
    if (!current.concurrent) return address;
    const released = releases(order) ? ordering.release(current) : current.fenceReleased;
    const kept = isUpdate || !releases(order) ? (published.get(pointer) ?? NO_CLOCK) : NO_CLOCK;
    if (released.size > 0) trail.put(published, pointer, union(kept, released));
    return address;
  }

  load(pointer: number, type: Type, order: Ordering): Datum {
    return getDatum(this.world.machine.memory.view, this.read(pointer, type.storeSize, order), type);
  }

  store(pointer: number, type: Type, value: Datum, order: Ordering, isUpdate: boolean): void {
    setDatum(this.world.machine.memory.view, this.write(pointer, type.storeSize, order, isUpdate), type, value);
  }

  /** Stands for the value. Two values with one sample only make a guess seem wrong. */
  private sample(pointer: number): number {
    const { memory } = this.world.machine;
    return memory.bytes[memory.addressOf(pointer)] ?? 0;
  }

  private access(kind: 'read' | 'write', pointer: number, size: number): number {
    const { detector, machine } = this.world;
    const { atomic } = detector;
    detector.atomic = true;
    const address = machine.memory[kind](pointer, size, NO_SITE, machine.place);
    detector.atomic = atomic;
    return address;
  }
}

/** Compiled code outlives a run, so it asks for the run's `Atomics` each time. */
export function atomicNative(instruction: AtomicInstruction, resultUsed: boolean, current: () => Atomics): Native {
  const order = instruction.ordering ?? 'monotonic';
  if (instruction.op === 'fence') return () => current().fence(order);
  const { type } = instruction.op === 'load' ? instruction : instruction.value;
  switch (instruction.op) {
    case 'load':
      return (pointer: number) =>
        current().operation(pointer, true, '', [], () => current().load(pointer, type, order));
    case 'store':
      return (pointer: number, value: Datum) =>
        current().operation(pointer, false, '', [value], () => {
          current().store(pointer, type, value, order, false);
          return 0;
        });
    case 'cmpxchg':
      return (pointer: number, expected: Datum, value: Datum) =>
        current().operation(pointer, false, '', [expected, value], () => {
          const old = current().load(pointer, type, order);
          if (old === expected) current().store(pointer, type, value, order, true);
          return [old, Number(old === expected)];
        });
    case 'atomicrmw': {
      const [update, family] = UPDATES.get(instruction.operator) ?? [() => unsupported('an atomic operator'), ''];
      const commutingFamily = resultUsed || acquires(order) ? '' : family;
      const bits = 'bits' in type ? type.bits : 64;
      return (pointer: number, value: Integer) =>
        current().operation(pointer, false, commutingFamily, [value], () => {
          const old = current().load(pointer, type, order) as Integer;
          current().store(pointer, type, update(old, value, bits), order, true);
          return old;
        });
    }
  }
}
