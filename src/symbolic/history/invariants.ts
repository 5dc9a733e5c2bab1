// What holds of a field, a global or an array's entries wherever they are read, from all the stores to them in the
// program. Each function that has one is evaluated alone, and the cell holds what one of those stores has left:
//
//   Mask(int w) : w(w), stride(w + 8) {}        for some `w0`, the field `w` is `w0` and `stride` is `w0 + 8`
//   void set(int n) { if (n < 1) exit(1); size = n; }        `size` is 0, as it started, or at least 1
//
// Cells that are only ever stored together are taken together, as they are when the function returns.
import type { IrFunction, IrGlobal } from '../../ir/syntax.js';
import type { Displacement, Targets } from '../../points-to/pointer-facts.js';
import { equal } from '../../terms/compare.js';
import { TRUE, all, and, type Condition } from '../../terms/condition.js';
import { Renaming } from '../../terms/rename.js';
import { Substitution, termsIn, variablesWithin } from '../../terms/substitute.js';
import {
  UNDEFINED,
  ZERO,
  isConstant,
  makeUninterpreted,
  shift,
  subtract,
  variable,
  type Term,
  type UninterpretedFunction,
} from '../../terms/term.js';
import type { Told } from '../../terms/types.js';
import type { Frame } from '../frame.js';
import type { Alone, Machine } from '../machine.js';
import type { Memory, Read, Version, Written } from '../memory.js';
import { addressOf } from '../place.js';
import { type Footprint } from '../writes.js';
import { NOTHING_TOLD, clausesFor, oneOf } from './template.js';

const MOST_WRITERS = 4,
  MOST_STORES = 8,
  MOST_PARTNERS = 4;

/** A cell of all objects of one kind. */
interface Field {
  targets: Targets;
  at: Displacement;
  size: number;
  global: IrGlobal | undefined;
}

/** Another cell of the same object, or another global. */
interface Partner {
  field: Field;
  distance: number;
}

/** One way in which the cells may have got their values, in the terms of the function that stored them. */
interface Outcome {
  when: Condition;
  values: Term[];
}

interface Stored {
  writer: IrFunction;
  alone: Alone;
  written: Written;
}

function fieldOf(machine: Machine, { base, constant, stride, size }: Footprint): Field | undefined {
  const targets = machine.bases.targetsOf(base),
    global = base.symbol?.kind === 'variable' && stride === 0 ? base.symbol : undefined;
  return targets && { targets, at: { constant, stride }, size, global };
}

class Invariant {
  constructor(
    private readonly reader: Machine,
    private readonly field: Field,
    private readonly initial: (global: IrGlobal, offset: number, size: number) => Term | undefined,
  ) {}

  /** All stores to the field, and whether it may be zero from its allocation. */
  private storesTo({ targets, at, size }: Field): { stores: Stored[]; isZeroed: boolean } | undefined {
    const { environment } = this.reader,
      facts = environment.pointerFacts(),
      found = facts.writersOf(targets, at, size);
    if (found === undefined || found.functions.length > MOST_WRITERS) return undefined;
    const stores: Stored[] = [];
    let { isZeroed } = found;
    for (const writer of found.functions) {
      const alone = environment.alone(writer);
      if (alone === undefined) return undefined;
      for (const written of alone.machine.stores) {
        const place = fieldOf(alone.machine, written.footprint);
        if (place === undefined && ['runtime', 'stack'].includes(written.footprint.base.kind)) continue;
        if (
          place &&
          !facts.mayMeet(place.targets, place.at, Math.min(place.size, Number.MAX_SAFE_INTEGER), targets, at, size)
        )
          continue;
        if (written.content.kind === 'fill' && written.content.byte === ZERO) isZeroed = true;
        else stores.push({ writer, alone, written });
      }
    }
    const isPlain = ({ written: { content, footprint } }: Stored): boolean =>
      content.kind === 'store' && footprint.size === size && content.value.base === undefined;
    return stores.length <= MOST_STORES && stores.every(isPlain) ? { stores, isZeroed } : undefined;
  }

  /** The value that each store puts there. It holds at any time. */
  private alone({ written: { guard, content } }: Stored): Outcome {
    return { when: guard, values: [content.kind === 'store' ? content.value : UNDEFINED] };
  }

  /** The cells that the store's function sets from the same numbers. */
  private partnersOf({ alone, written }: Stored): Partner[] {
    const { field } = this,
      numbersIn = ({ content }: Written): UninterpretedFunction[] =>
        content.kind === 'store' ? variablesWithin([content.value]).map(({ family }) => family) : [],
      numbers = new Set(numbersIn(written));
    return alone.machine.stores.flatMap((other): Partner[] => {
      if (other === written || !numbersIn(other).some((family) => numbers.has(family) && !family.pointer)) return [];
      const distance = subtract(other.place.offset, written.place.offset),
        place = fieldOf(alone.machine, other.footprint);
      if (field.global !== undefined) return place?.global ? [{ field: place, distance: 0 }] : [];
      if (other.place.base !== written.place.base || !isConstant(distance) || place === undefined) return [];
      return [
        {
          field: { ...field, size: place.size, at: { ...field.at, constant: field.at.constant + distance.constant } },
          distance: distance.constant,
        },
      ];
    });
  }

  /** The values of all the cells once the function has returned, in the object that the store has hit. */
  private together({ alone: { machine }, written }: Stored, hit: Partner, cells: readonly Partner[]): Outcome {
    const someInstance = new Substitution(
        written.version.args.map((instance) => [instance, variable(makeUninterpreted('unknown', { min: 0 }))]),
      ),
      object = shift(someInstance.term(addressOf(written.place)), -hit.distance);
    const values = cells.map(({ field: { global, at, size }, distance }) => {
      const address =
        global === undefined ? shift(object, distance) : shift(machine.permanent(global, false), at.constant);
      return machine.lookup.valueAt(machine.memory, address, { size, isPointer: false });
    });
    return { when: and(machine.guard, someInstance.condition(written.guard)), values };
  }

  private atStart(cells: readonly Partner[], isZeroed: boolean): Outcome[] {
    const values = cells.map(({ field: { global, at, size } }) =>
      global === undefined ? ZERO : (this.initial(global, at.constant, size) ?? UNDEFINED),
    );
    return [
      ...(this.field.global ? [{ when: TRUE, values }] : []),
      ...(isZeroed ? [{ when: TRUE, values: cells.map(() => ZERO) }] : []),
    ];
  }

  /** Sets of cells, the field first, each with all the ways in which they may stand. */
  outcomes(): { cells: Partner[]; writers: IrFunction[]; outcomes: Outcome[] }[] {
    const own = { field: this.field, distance: 0 },
      found = this.storesTo(this.field);
    if (found === undefined) return [];
    const sets = [
      {
        cells: [own],
        writers: [] as IrFunction[],
        outcomes: [...this.atStart([own], found.isZeroed), ...found.stores.map((store) => this.alone(store))],
      },
    ];
    const keyOf = ({ field: { global, at }, distance }: Partner): string =>
        `${global?.name ?? ''} ${at.constant} ${distance}`,
      partners = new Map(
        found.stores.flatMap((store) => this.partnersOf(store)).map((partner) => [keyOf(partner), partner]),
      );
    partners.delete(keyOf(own));
    const groups = [[], ...[...partners.values()].slice(0, MOST_PARTNERS).map((partner) => [partner])];
    for (const others of groups) {
      const cells = [own, ...others],
        stored = cells.map((cell) => (cell === own ? found : this.storesTo(cell.field)));
      if (!stored.every((one) => one !== undefined)) continue;
      const stores = stored.flatMap((one) => one.stores);
      // A fill may clear one of the cells and not the other.
      if (
        stores.some(({ alone }) => alone.isInterruptible) ||
        stored.some(({ isZeroed }) => isZeroed !== found.isZeroed)
      )
        continue;
      const outcomes = stored.flatMap((one, index) =>
        one.stores.map((store) => this.together(store, cells[index], cells)),
      );
      sets.push({
        cells,
        writers: stores.map(({ writer }) => writer),
        outcomes: [...this.atStart(cells, found.isZeroed), ...outcomes],
      });
    }
    return sets;
  }
}

/** That the values are those of one of the outcomes. All that its function was given becomes a witness. */
function clausesOf(
  outcomes: readonly Outcome[],
  values: readonly Term[],
  args: readonly Term[],
  families: Map<object, UninterpretedFunction>,
): Condition[] {
  const familyFor = (key: object, traits: Parameters<typeof makeUninterpreted>[1]): UninterpretedFunction => {
    const family = families.get(key) ?? makeUninterpreted('unknown', traits);
    families.set(key, family);
    return family;
  };
  const renaming = new Renaming(({ family }, inner) =>
    family.entries
      ? variable(family, inner)
      : variable(familyFor(family, { min: family.min, max: family.max }), [...args, ...inner]),
  );
  const cases = oneOf(variable(familyFor(outcomes, { min: 0, max: outcomes.length - 1 }), args), outcomes.length);
  return outcomes.flatMap(({ when, values: stored }, index) => {
    const equalities = stored.map((value, cell) =>
      value === UNDEFINED || value.base !== undefined ? TRUE : equal(values[cell], renaming.term(value)),
    );
    return clausesFor(cases[index], all([renaming.condition(when), ...equalities]));
  });
}

/** A value that comes from nothing but the function's own unknowns, under no condition, may be anything. */
function saysNothing({ when, values }: Outcome): boolean {
  const [{ atoms, min, max }] = values,
    tested = variablesWithin(termsIn(when));
  return (
    values.length === 1 &&
    min === -Infinity &&
    max === Infinity &&
    atoms.every((atom) => atom.kind === 'variable' && !tested.includes(atom))
  );
}

function isRunning(writer: IrFunction, start: Frame | undefined): boolean {
  for (let frame = start; frame !== undefined; frame = frame.caller?.frame) if (frame.source === writer) return true;
  return false;
}

/** Gives the invariant as a history to `lost`, which the read finds at the entry, or after a call that was skipped. */
export function giveInvariant(
  machine: Machine,
  lost: Term,
  memory: Memory,
  version: Version | undefined,
  read: Read,
): void {
  const [atom] = lost.atoms;
  if (
    atom?.kind !== 'variable' ||
    atom.family.role !== 'load' ||
    read.isPointer ||
    atom.family.history?.source === memory
  )
    return;
  let sets: ReturnType<Invariant['outcomes']> | undefined;
  const witnesses = new Map<object, Map<object, UninterpretedFunction>>(),
    familiesOf = (key: object): Map<object, UninterpretedFunction> =>
      witnesses.set(key, witnesses.get(key) ?? new Map()).get(key) as Map<object, UninterpretedFunction>;
  const initial = (global: IrGlobal, offset: number, size: number): Term | undefined =>
    machine.operations.initialiser(machine, global, offset, size);
  const at = (args: readonly Term[]): Told => {
    const field = sets ? undefined : fieldOf(machine, read.footprint);
    sets ??= (field ? new Invariant(machine, field, initial).outcomes() : []).filter(
      ({ outcomes }) => outcomes.length > 0 && !outcomes.some(saysNothing),
    );
    const address = args[args.length - 1],
      formals = version?.args ?? [],
      moved = formals.filter((formal, index) => formal !== args[index]),
      view = new Substitution(formals.map((formal, index) => [formal, args[index]]));
    const isPlain = !variablesWithin([address]).some((part) => moved.includes(variable(part.family, part.args)));
    const clauses = sets.flatMap(({ cells, writers, outcomes }) => {
      if (writers.length > 0 && (!isPlain || writers.some((writer) => isRunning(writer, version?.frame)))) return [];
      const partners = cells.slice(1).map(({ field: { global, at: place, size }, distance }) => {
        const cell =
          global === undefined ? shift(address, distance) : shift(machine.permanent(global, false), place.constant);
        return view.term(machine.lookup.valueAt(memory, cell, { size, isPointer: false }));
      });
      // Each set has witnesses of its own, since another store may be the last for it.
      return partners.includes(UNDEFINED)
        ? []
        : clausesOf(outcomes, [variable(atom.family, args), ...partners], args, familiesOf(outcomes));
    });
    return clauses.length === 0 ? NOTHING_TOLD : { clauses, sources: [] };
  };
  atom.family.history = { source: memory, step: 0, at, domain: undefined };
}
