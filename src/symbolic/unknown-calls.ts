// A call to a function that has neither a body nor a row. Within a region it is assumed to touch nothing that threads
// share, unless it is handed some of that. Everything else that it may do, it is taken to do.
import type { Value } from '../ir/syntax.js';
import { operandsOf } from '../ir/operands.js';
import { isTrue } from '../terms/compare.js';
import { FALSE, TRUE, and } from '../terms/condition.js';
import { variable, type Term, type Variable } from '../terms/term.js';
import { charge } from '../terms/work.js';
import { update } from './accesses.js';
import type { Base } from './bases.js';
import { leavesOf, type Symbolic } from './frame.js';
import type { CallPoint } from './hooks.js';
import type { Machine } from './machine.js';
import { basesOf } from './place.js';
import { WriteSet, anywhereIn } from './writes.js';

/** Whether a constant leads to nothing but other such constants, and so to no variable and no callback. */
function isInert(machine: Machine, value: Value | undefined, seen: Set<object>): boolean {
  if (value?.kind === 'aggregate') return value.elements.every((element) => isInert(machine, element, seen));
  if (value?.kind === 'expression') return operandsOf(value.operation).every((part) => isInert(machine, part, seen));
  if (value?.kind !== 'global') return true;
  const symbol = machine.environment.program.resolve(value.module, value.name);
  if (symbol.kind !== 'variable' || !symbol.constant) return false;
  return seen.has(symbol) || isInert(machine, symbol.initializer, seen.add(symbol));
}

/** The pointers among the arguments that lead to something which can change. */
export function handedBy(machine: Machine, args: Symbolic[]): Variable[] {
  return leavesOf(args)
    .flatMap(basesOf)
    .filter((base) => {
      const { symbol } = machine.bases.of(base);
      return !(symbol?.kind === 'variable' && symbol.constant && isInert(machine, symbol.initializer, new Set()));
    });
}

/** Whether it is called only for what it does elsewhere, as `lock_log()` or `die("bad input")` is. */
export function isCommand({ instruction: { type } }: CallPoint, handed: readonly Variable[]): boolean {
  return handed.length === 0 && (type.kind === 'void' || type.kind === 'int');
}

/**
 * In `if (k < 0) die("...")` the call may well never return. The path goes on, so that a proof covers it, but under a
 * condition that no definite race may need.
 */
export function doubtReturn(machine: Machine, at: CallPoint, callee: string): void {
  const { frame, instruction } = at;
  if (instruction.type.kind !== 'void' || machine.guard === TRUE || machine.guard === FALSE) return;
  const block = frame.prepared.blocks.find(({ instructions }) => instructions.includes(instruction));
  const [from, ...others] = block?.predecessors ?? [];
  const endsArm =
    block !== undefined &&
    block.instructions.at(instruction.targets === undefined ? -2 : -1) === instruction &&
    (others.length > 0 || frame.prepared.blocks.at(from)?.instructions.at(-1)?.op !== 'jump');
  if (!endsArm) return;
  const family = frame.family(instruction, 'returns', 'unknown', {
    min: 0,
    max: 1,
    presumed: { value: 0, why: 'never returns' },
    name: () => callee,
  });
  machine.goTo(and(machine.guard, isTrue(variable(family))));
}

/** The pointers that may be stored behind these, at any depth. */
function heldBy(roots: readonly Base[]): Set<Base> {
  const holders = new Set(roots),
    held = new Set<Base>();
  for (const holder of holders) {
    charge(1 + holder.holds.size);
    holder.candidates?.forEach((candidate) => holders.add(candidate));
    for (const pointer of holder.holds) held.add(pointer);
    // A loaded pointer is one of those that were stored where it came from.
    if (held.has(holder) || roots.includes(holder)) holder.cell?.holder.holds.forEach((pointer) => held.add(pointer));
    for (const pointer of held) holders.add(pointer);
  }
  return held;
}

const handedEarlier = new WeakMap<Machine, Set<Base>>();

/**
 * Forgets all of the thread's own memory that the callee can reach: from the arguments on, behind the pointers stored
 * there, what an earlier such call may have kept a pointer to, and the thread's copies of external variables.
 */
export function clobber(machine: Machine, at: CallPoint, args: readonly Term[]): void {
  const { bases } = machine,
    pointers = args.filter(({ base }) => base !== undefined),
    direct = pointers.flatMap((address) => bases.pointedToBy(address));
  // Fortran lets no procedure keep the address of an ordinary argument.
  const mayKeep = at.frame.source.module.language !== 'fortran';
  const earlier = handedEarlier.get(machine) ?? new Set<Base>();
  const kept = [...(mayKeep ? earlier : []), ...machine.threadCopies].filter((base) => !direct.includes(base));
  // A pointer to an element leads to all of its array.
  const arrays = direct.filter((base) => mayKeep && base.variable?.type?.kind === 'array');
  const reached = [...new Set([...kept, ...arrays, ...heldBy([...direct, ...kept])])].filter(
    ({ kind }) => kind !== 'function',
  );
  const length = machine.fresh(at, 'length any', 'unknown', undefined, 1);
  for (const address of pointers) update(machine, at, address, length, { kind: 'unknown' });
  const writes = reached.map(({ family }) => anywhereIn(bases, basesOf(variable(family))[0]));
  machine.havoc(new WriteSet(writes), machine.version(at));
  for (const base of [...direct, ...reached]) {
    base.clobbered = true;
    if (base.scope !== undefined && base.scope.length > 0) earlier.add(base);
  }
  handedEarlier.set(machine, earlier);
}
