// What is known about each pointer that addresses start from, and which of them may lead into the same block.
import type { DebugVariable } from '../ir/debug-info.js';
import type { IrFunction, IrGlobal } from '../ir/syntax.js';
import type { Displacement, Overlap, PointerFacts, Targets } from '../points-to/pointer-facts.js';
import { differ, equal, sameArguments } from '../terms/compare.js';
import { FALSE, TRUE, all, and, any, or, type Condition } from '../terms/condition.js';
import { isHeldInField } from '../terms/links.js';
import { Substitution } from '../terms/substitute.js';
import {
  isConstant,
  sameItems,
  soleAtom,
  type UninterpretedFunction,
  type Term,
  type Variable,
} from '../terms/term.js';
import { charge } from '../terms/work.js';
import type { Point } from './frame.js';
import { basesOf, placeOf, type Place } from './place.js';
import { Promises } from './promises.js';

export interface Origin {
  /** `runtime` blocks belong to a library or to the OpenMP runtime. A `pointer` leads to a block we did not see. */
  kind: 'global' | 'function' | 'stack' | 'heap' | 'runtime' | 'pointer';
  symbol?: IrGlobal | IrFunction;
  variable?: DebugVariable;
  made?: Point;
  /** For a block: the instance variables for whose every value it is made anew. */
  scope?: readonly Term[];
  /** For a block from the heap: its size, as of the instance that was made last. */
  size?: Term;
  /** For a block from the heap: it has been freed or given to `realloc`, so a later one may be at its address. */
  isFreed?: boolean;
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
  family: UninterpretedFunction;
  /** Its address is somewhere other than in the values that we follow. */
  stored: boolean;
  /** Code that we skip can reach it. */
  exposed: boolean;
  contentsExposed: boolean;
  /** The pointers stored into it. */
  holds: Set<Base>;
  /** For a loaded pointer: its block belongs to the object that it was loaded from, as a container's buffer does. */
  owned: boolean;
  /** The objects whose buffer it has been seen to be, each with the arguments that it had then. */
  owners: { address: Term; args: readonly Term[] }[] | undefined;
  /** It is a library's static result, to which there may be pointers from before evaluation started. */
  isStaticResult: boolean;
  /** How often buffers had changed owners when it was first seen to have one. */
  era: number | undefined;
  /** A function without a body has had it, and may have left pointers to anywhere in it. */
  clobbered: boolean;
  /** It walks along a list in the loop of its last argument, and so is at another node in each iteration. */
  walks: boolean;
  /** For a pointer that a loop carries: the instance variables around that loop, which are its first arguments. */
  carriedFor: readonly Term[] | undefined;
  /** For a pointer: what `overlap` has answered for other bases. */
  overlaps: Map<Base, Overlap> | undefined;
}

export interface Relation {
  /** When they are the same address. */
  identical: Condition;
  /** Whether they may lead into one block even when they are not. */
  otherwise: Overlap;
  /** What that takes. */
  when?: Condition;
}

const ORDER: readonly Overlap[] = ['never', 'assumed', 'possible'];

const DEEPEST_OWNERS = 3;

function isInstance(term: Term): boolean {
  const atom = soleAtom(term);
  return atom?.kind === 'variable' && atom.family.role === 'instance';
}

function weaker(left: Overlap, right: Overlap): Overlap {
  return ORDER.indexOf(left) > ORDER.indexOf(right) ? left : right;
}

/** Whether two buffers were seen with their owners at one time, so that different owners mean different blocks. */
function areContemporary(left: Base, right: Base): boolean {
  return left.era === right.era || (left.cell !== undefined && left.cell.version === right.cell?.version);
}

/** Loops side by side have the same bit, so only the variable itself says that a block is made within a loop. */
export function isMadeFor(base: Base | undefined, instance: Term): boolean {
  return base?.scope?.includes(instance) === true;
}

/**
 * The instance variables whose own blocks are all that the pointers can lead to. A buffer that a thread allocates once
 * and keeps in its slot of a shared array is still the one that this thread has made.
 */
function commonMakers(pointers: readonly Base[]): readonly Term[] {
  const reached = new Set(pointers);
  let makers: readonly Term[] | undefined;
  for (const { kind, scope, carriedFor, candidates } of reached) {
    const own = (kind === 'pointer' ? carriedFor : scope) ?? [],
      differs = makers?.findIndex((maker, at) => maker !== own[at]) ?? -1;
    makers = differs < 0 ? (makers ?? own) : own.slice(0, differs);
    if (makers.length === 0) break;
    candidates?.forEach((candidate) => reached.add(candidate));
  }
  return makers ?? [];
}

export class BaseTable {
  private readonly bases = new Map<UninterpretedFunction, Base>();
  private readonly targets = new Map<Base, Targets | undefined>();
  private readonly seen = new Map<string, boolean>();
  private readonly promises = new Promises();
  /** What a caller has passed to the region's function, for parameters that are promised not to overlap. */
  private readonly promised = new Set<Base>();
  private era = 0;

  /** With `isCalledFromOutside`, what the program's own calls pass to the root is beside the point. */
  constructor(
    readonly facts: () => PointerFacts,
    private readonly isCalledFromOutside = false,
  ) {}

  define(family: UninterpretedFunction, origin: () => Origin): Base {
    let base = this.bases.get(family);
    if (base === undefined) {
      const made = origin();
      const open = made.kind === 'global' || made.kind === 'function';
      const { kind, symbol, variable, scope, size, early, parameter, cell, candidates, targets } = made;
      // One shape for all keeps the loops over them fast.
      base = {
        kind,
        symbol,
        variable,
        made: made.made,
        scope,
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
        owners: undefined,
        era: undefined,
        isStaticResult: false,
        clobbered: false,
        walks: false,
        carriedFor: undefined,
        overlaps: undefined,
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
    return value.base === undefined ? [] : basesOf(value).map((base) => this.of(base));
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

  /** For two bases of different uninterpreted functions. */
  overlap(left: Base, right: Base): Overlap {
    if (left.kind !== 'pointer' && right.kind !== 'pointer') return 'never';
    const pointer = left.kind === 'pointer' ? left : right,
      other = pointer === left ? right : left;
    if (
      other.kind !== 'pointer' &&
      other.kind !== 'global' &&
      ((pointer.early === true && !other.isStaticResult) || !other.stored)
    )
      return 'never';
    if (other.kind === 'function' || (other.symbol?.kind === 'variable' && other.symbol.constant)) return 'never';
    let overlap = (pointer.overlaps ??= new Map()).get(other);
    if (overlap === undefined) pointer.overlaps.set(other, (overlap = this.overlapByFacts(pointer, other)));
    const isPassed = this.promised.has(left) || this.promised.has(right);
    return overlap === 'possible' && isPassed && this.isSeenToOverlap(pointer, other) === false ? 'assumed' : overlap;
  }

  private overlapByFacts(left: Base, right: Base): Overlap {
    charge(32);
    const promises =
      left.parameter?.index === right.parameter?.index ||
      (right.kind === 'pointer' && right.early !== true) ||
      left.early !== true
        ? []
        : [left.parameter?.exclusive, right.parameter?.exclusive];
    const first = this.targetsOf(left),
      second = this.targetsOf(right);
    const overlap = first === undefined || second === undefined ? 'possible' : this.facts().overlap(first, second);
    if (overlap !== 'possible') return promises.includes('never') ? 'never' : overlap;
    if (!promises.includes('never') && !promises.includes('assumed')) return overlap;
    // A promise is taken on trust only where the code that would decide it is out of sight.
    return !this.isCalledFromOutside && this.isSeenToOverlap(left, right) ? 'possible' : 'assumed';
  }

  /** `undefined` if the points-to analysis does not know one of them. */
  private isSeenToOverlap(left: Base, right: Base): boolean | undefined {
    const first = this.targetsOf(left),
      second = this.targetsOf(right);
    if (first === undefined || second === undefined) return undefined;
    const key = `${left.family.id} ${right.family.id}`;
    let isSeen = this.seen.get(key);
    if (isSeen === undefined) this.seen.set(key, (isSeen = this.facts().isSeenToOverlap(first, second)));
    return isSeen;
  }

  /** Whether pointers from two different cells like the one that this was loaded from may share a block. */
  private sharing({ cell, owned }: Base): Overlap {
    if (owned) return 'never';
    const holder = cell && this.targetsOf(cell.holder);
    return cell && holder ? this.facts().ownsTargets(holder, cell.at) : 'possible';
  }

  /** From here on, a buffer may have another owner than the one that it was seen with, as after a swap. */
  noteBuffersMoved(): void {
    this.era++;
  }

  noteOwner(pointer: Variable, address: Term): void {
    this.of(pointer).era ??= this.era;
    const owners = (this.of(pointer).owners ??= []),
      { args } = pointer;
    if (!owners.some((known) => known.address === address && sameItems(known.args, args)))
      owners.push({ address, args });
  }

  /** The addresses of the objects that this instance of the pointer may be the buffer of, if it is known to be one. */
  private ownersOf(pointer: Variable): (Place | undefined)[] | undefined {
    const { owners, owned } = this.of(pointer);
    // Other arguments stem from a pass over a loop that was taken back.
    return owners
      ?.filter(({ args }) => args.length === pointer.args.length)
      .map(({ address, args }) => {
        if (owned && address === args.at(-1)) return placeOf(pointer.args[args.length - 1]);
        const variables = args.flatMap((argument, index): [Term, Term][] =>
          isInstance(argument) ? [[argument, pointer.args[index]]] : [],
        );
        const covered = variables.reduce((bits, [argument]) => bits | argument.varies, 0);
        return (address.varies & ~covered) === 0 ? placeOf(new Substitution(variables).term(address)) : undefined;
      });
  }

  /** When two buffers may belong to one object. */
  private haveOneOwner(left: Variable, right: Variable, depth: number): Condition {
    const ours = this.ownersOf(left),
      theirs = this.ownersOf(right);
    if (!ours?.length || !theirs?.length || !areContemporary(this.of(left), this.of(right))) return TRUE;
    return any(
      ours.flatMap((one) =>
        theirs.map((other) => {
          if (one === undefined || other === undefined) return TRUE;
          const { identical, otherwise, when = TRUE } = this.relate(one.base, other.base, depth + 1);
          return or(and(identical, equal(one.offset, other.offset)), otherwise === 'never' ? FALSE : when);
        }),
      ),
    );
  }

  notePromise(args: readonly Term[]): void {
    this.promises.note(args, (pointer) => this.of(pointer).owned);
    for (const base of args.flatMap((argument) => this.pointedToBy(argument))) this.promised.add(base);
  }

  /** `depth` counts the owners that the question has been passed on to. */
  relate(left: Variable, right: Variable, depth = 0): Relation {
    const relation = this.relateCells(left, right, depth);
    const mayMeet = relation.identical !== FALSE || relation.otherwise === 'possible';
    if (mayMeet && this.promises.arePickedByData(left, right)) return { identical: FALSE, otherwise: 'assumed' };
    if (relation.otherwise !== 'possible' || depth >= DEEPEST_OWNERS) return relation;

    const makers = commonMakers([this.of(left), this.of(right)]).map((_, at) => equal(left.args[at], right.args[at])),
      when = all([relation.when ?? TRUE, this.haveOneOwner(left, right, depth), ...makers]);

    return { identical: relation.identical, otherwise: when === FALSE ? 'never' : 'possible', when };
  }

  private relateCells(left: Variable, right: Variable, depth: number): Relation {
    if (left === right) return { identical: TRUE, otherwise: 'never' };
    const first = this.of(left),
      second = this.of(right);
    if (first === second && first.kind !== 'pointer')
      return { identical: sameArguments(left, right), otherwise: 'never' };
    if (first === second && first.walks) {
      const again = any(left.args.slice(0, -1).map((argument, index) => differ(argument, right.args[index])));
      return { identical: sameArguments(left, right), otherwise: again === FALSE ? 'never' : 'possible', when: again };
    }
    const overlap = first === second ? 'possible' : this.overlap(first, second);
    const plain: Relation = { identical: first === second ? sameArguments(left, right) : FALSE, otherwise: overlap };
    if (overlap === 'never' || first.cell === undefined || second.cell === undefined) return plain;
    const bothOwned = first.owned && second.owned && areContemporary(first, second);
    const alike =
      first.cell.holder === second.cell.holder &&
      !first.owned &&
      !second.owned &&
      (first.cell.at.constant - second.cell.at.constant) % (first.cell.at.stride || second.cell.at.stride || 8) === 0;
    const [from, to] = [left, right].map((pointer) => placeOf(pointer.args[pointer.args.length - 1]));
    if (!(bothOwned || alike) || from === undefined || to === undefined) return plain;
    const sharing = weaker(this.sharing(first), this.sharing(second));
    if (sharing === 'possible') return plain;
    const cells = this.relate(from.base, to.base, depth);
    // In `agents[i].field->density`, many agents may link to one field, and so to one buffer.
    const isBehindLink =
      cells.otherwise === 'assumed' &&
      from.base.family === to.base.family &&
      [from, to].every(({ base, offset }) => isConstant(offset) && isHeldInField(base));
    const otherwise = isBehindLink ? 'possible' : weaker(sharing, cells.otherwise);
    return {
      identical: and(cells.identical, equal(from.offset, to.offset)),
      otherwise: otherwise === 'possible' ? overlap : otherwise,
    };
  }
}
