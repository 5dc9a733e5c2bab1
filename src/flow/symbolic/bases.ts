// What is known about each pointer that addresses start from, and which of them may lead into the same block.
import type { DebugVariable } from '../../ir/debug-info.js';
import type { IrFunction, IrGlobal } from '../../ir/syntax.js';
import { equal } from '../../terms/compare.js';
import { FALSE, TRUE, all, and, type Condition } from '../../terms/condition.js';
import type { Family, Term, Variable } from '../../terms/term.js';
import type { Displacement, Overlap, PointerFacts, Targets } from '../pointer-facts.js';
import type { Point } from './frame.js';
import { basesOf, placeOf } from './place.js';

export interface Origin {
  /** `runtime` blocks belong to a library or to the OpenMP runtime. A `pointer` leads to a block we did not see. */
  kind: 'global' | 'function' | 'stack' | 'heap' | 'runtime' | 'pointer';
  symbol?: IrGlobal | IrFunction;
  variable?: DebugVariable;
  made?: Point;
  /** For a block: the bits of the instance variables for whose every value it is made anew. */
  bits?: number;
  /** For a block from the heap: its size, as of the instance that was made last. */
  size?: Term;
  /** For a pointer: it existed before evaluation started, so it cannot lead to a block made since. */
  early?: boolean;
  /** For an early pointer: the root's parameter that it is or was reached from, and what its language promises. */
  parameter?: { index: number; exclusive: Overlap };
  /** For a pointer that was loaded: where from, and in which state of memory. */
  cell?: { holder: Base; at: Displacement; version: number };
  /** For a pointer that is one of several: which. */
  candidates?: Set<Base>;
  targets?: (facts: PointerFacts) => Targets | undefined;
}

export interface Base extends Origin {
  family: Family;
  /** Its address is somewhere other than in the values that we follow. */
  stored: boolean;
  /** Code that we skip can reach it. */
  exposed: boolean;
  contentsExposed: boolean;
  /** The pointers stored into it. */
  holds: Set<Base>;
  /** For a loaded pointer: it is the buffer of a `std::vector`, which no other vector shares. */
  owned: boolean;
  /** A function without a body has had it, and may have left pointers to anywhere in it. */
  scribbled: boolean;
}

export interface Relation {
  /** When they are the same address. */
  identical: Condition;
  /** Whether they may lead into one block even when they are not. */
  otherwise: Overlap;
}

const ORDER: readonly Overlap[] = ['never', 'assumed', 'possible'];

function weaker(left: Overlap, right: Overlap): Overlap {
  return ORDER.indexOf(left) > ORDER.indexOf(right) ? left : right;
}

function sameArguments(left: Variable, right: Variable): Condition {
  return all(left.args.map((argument, index) => equal(argument, right.args[index] ?? argument)));
}

export class BaseTable {
  private readonly bases = new Map<Family, Base>();
  private readonly targets = new Map<Base, Targets | undefined>();
  private readonly overlaps = new Map<string, Overlap>();

  constructor(readonly facts: () => PointerFacts) {}

  define(family: Family, origin: () => Origin): Base {
    let base = this.bases.get(family);
    if (base === undefined) {
      const made = origin();
      const open = made.kind === 'global' || made.kind === 'function';
      const { kind, symbol, variable, bits, size, early, parameter, cell, candidates, targets } = made;
      // One shape for all keeps the loops over them fast.
      base = {
        kind,
        symbol,
        variable,
        made: made.made,
        bits,
        size,
        early,
        parameter,
        cell,
        candidates,
        targets,
        family,
        stored: open,
        exposed: open,
        contentsExposed: open,
        holds: new Set(),
        owned: false,
        scribbled: false,
      };
      this.bases.set(family, base);
    }
    return base;
  }

  of({ family }: Variable): Base {
    return this.bases.get(family) ?? this.define(family, () => ({ kind: 'pointer' }));
  }

  all(): Iterable<Base> {
    return this.bases.values();
  }

  pointedToBy(value: Term): Base[] {
    return basesOf(value).map((base) => this.of(base));
  }

  noteStore(holder: Base, value: Base): void {
    holder.holds.add(value);
    value.stored = true;
    if (holder.contentsExposed || holder.kind === 'pointer') this.expose(value);
  }

  noteCandidate(pointer: Base, candidate: Base): void {
    pointer.candidates?.add(candidate);
    candidate.stored = true;
    if (pointer.exposed) this.expose(candidate);
  }

  expose(base: Base): void {
    if (base.exposed) return;
    base.exposed = base.stored = true;
    this.exposeContents(base);
    base.candidates?.forEach((candidate) => this.expose(candidate));
    if (base.cell !== undefined) this.exposeContents(base.cell.holder);
  }

  private exposeContents(base: Base): void {
    if (base.contentsExposed) return;
    base.contentsExposed = true;
    base.holds.forEach((held) => this.expose(held));
    if (base.kind === 'pointer') this.expose(base);
  }

  targetsOf(base: Base): Targets | undefined {
    if (!this.targets.has(base)) {
      const { cell } = base,
        from = cell && this.targetsOf(cell.holder);
      this.targets.set(base, cell && from ? this.facts().load(from, cell.at) : base.targets?.(this.facts()));
    }
    return this.targets.get(base);
  }

  /** For two bases of different families. */
  overlap(left: Base, right: Base): Overlap {
    if (left.kind !== 'pointer' && right.kind !== 'pointer') return 'never';
    const [pointer, other] = left.kind === 'pointer' ? [left, right] : [right, left];
    if (other.kind !== 'pointer' && other.kind !== 'global' && (pointer.early === true || !other.stored))
      return 'never';
    if (other.kind === 'function' || (other.symbol?.kind === 'variable' && other.symbol.constant)) return 'never';
    const key = `${pointer.family.id},${other.family.id}`;
    let overlap = this.overlaps.get(key);
    if (overlap === undefined) this.overlaps.set(key, (overlap = this.overlapByFacts(pointer, other)));
    return overlap;
  }

  private overlapByFacts(left: Base, right: Base): Overlap {
    const promises =
      left.parameter?.index === right.parameter?.index ||
      (right.kind === 'pointer' && right.early !== true) ||
      left.early !== true
        ? []
        : [left.parameter?.exclusive, right.parameter?.exclusive];
    if (promises.includes('never')) return 'never';
    if (promises[0] === 'assumed' && promises[1] === 'assumed') return 'assumed';
    const first = this.targetsOf(left),
      second = this.targetsOf(right);
    const overlap = first === undefined || second === undefined ? 'possible' : this.facts().overlap(first, second);
    return overlap === 'possible' && promises.includes('assumed') ? 'assumed' : overlap;
  }

  /** Whether pointers from two different cells like the one that this was loaded from may share a block. */
  private sharing({ cell, owned }: Base): Overlap {
    if (owned) return 'never';
    const holder = cell && this.targetsOf(cell.holder);
    return cell && holder ? this.facts().ownsTargets(holder, cell.at) : 'possible';
  }

  relate(left: Variable, right: Variable): Relation {
    if (left === right) return { identical: TRUE, otherwise: 'never' };
    const first = this.of(left),
      second = this.of(right);
    if (first === second && first.kind !== 'pointer')
      return { identical: sameArguments(left, right), otherwise: 'never' };
    const overlap = first === second ? 'possible' : this.overlap(first, second);
    const plain: Relation = { identical: first === second ? sameArguments(left, right) : FALSE, otherwise: overlap };
    if (overlap === 'never' || first.cell === undefined || second.cell === undefined) return plain;
    const vectors = first.owned && second.owned;
    const alike =
      first.cell.holder === second.cell.holder &&
      !first.owned &&
      !second.owned &&
      (first.cell.at.constant - second.cell.at.constant) % (first.cell.at.stride || second.cell.at.stride || 8) === 0;
    const [from, to] = [left, right].map((pointer) => placeOf(pointer.args[pointer.args.length - 1]));
    if (!(vectors || alike) || from === undefined || to === undefined) return plain;
    const sharing = weaker(this.sharing(first), this.sharing(second));
    if (sharing === 'possible') return plain;
    const cells = this.relate(from.base, to.base);
    const otherwise = weaker(sharing, cells.otherwise);
    return {
      identical: and(cells.identical, equal(from.offset, to.offset)),
      otherwise: otherwise === 'possible' ? overlap : otherwise,
    };
  }
}
