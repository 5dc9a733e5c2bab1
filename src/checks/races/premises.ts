// What the proof of one region may take for granted, and what it has in fact taken.
import type { Property } from '../../dependence/lemmas.js';
import { contentsOf, separates } from '../../facts/entailment.js';
import {
  isJointFact,
  withoutRepeats,
  type Assumption,
  type ContentFact,
  type DataFact,
  type Disjoint,
  type Fact,
  type JointFact,
} from '../../facts/fact.js';
import { accessPath, type AccessPath } from '../../facts/path.js';
import type { Position } from '../../model/results.js';
import type { Access } from '../../model/steps.js';
import type { UninterpretedFunction, Variable } from '../../terms/term.js';
import type { Account } from './account.js';

const DEEPEST_CALLS = 16;

export function propertyOf(fact: ContentFact): Property {
  if (fact.kind === 'bounded') return { kind: 'at-most', limit: fact.limit };
  return { kind: fact.kind === 'injective' ? 'distinct' : 'increasing' };
}

const names = new WeakMap<UninterpretedFunction, string | undefined>();

/** Finding a name takes a search of the function's code, and the solver asks with every sample. */
export function nameOf(values: UninterpretedFunction): string | undefined {
  if (!names.has(values)) names.set(values, values.name?.());
  return names.get(values);
}

function sortedPaths(names: Iterable<string>): AccessPath[] {
  return [...new Set(names)].sort().map(accessPath);
}

export function separationOf(...accesses: Access[]): Disjoint {
  return { kind: 'disjoint', paths: sortedPaths(accesses.map((access) => access.spelling().label().name)) };
}

export class Premises {
  private readonly spellings = new Map<UninterpretedFunction, AccessPath[]>();
  private readonly used = new Map<string, DataFact>();
  /** The arrays that are assumed not to overlap, and those whose subscripts are assumed to be in range. */
  private readonly apart = new Set<string>();
  private readonly inRange = new Map<Variable, string>();

  constructor(
    private readonly asserted: readonly DataFact[],
    private readonly nameOf: (access: Access) => string,
    /** Present when the verdict is to be explained. */
    readonly account?: Account,
  ) {}

  /** For `ompcheck explain`: an answer rests on a fact that the code at this place makes true. */
  noteProved(fact: Fact, at?: Position): void {
    this.account?.noteFact({ fact, source: 'proved', at });
  }

  get hasAssertions(): boolean {
    return this.asserted.length > 0;
  }

  get jointFacts(): JointFact[] {
    return this.asserted.filter(isJointFact);
  }

  assertedOf(values: UninterpretedFunction): ContentFact[] {
    return this.hasAssertions && !values.pointer ? contentsOf(this.asserted, this.pathsOf(values)) : [];
  }

  /** An assertion may name an array as the function that reads it does, or as any caller that passed it on. */
  pathsOf(values: UninterpretedFunction): AccessPath[] {
    const own = nameOf(values);
    if (own === undefined) return [];
    let paths = this.spellings.get(values);
    if (paths === undefined) {
      const names = [own];
      for (
        let outer = values.name?.(1);
        outer !== undefined && names.length < DEEPEST_CALLS;
        outer = values.name?.(names.length)
      )
        names.push(outer);
      this.spellings.set(values, (paths = [...new Set(names)].map(accessPath)));
    }
    return paths;
  }

  isAssertedApart(first: Access, second: Access): boolean {
    const [left, right] = [first, second].map((access) => {
      const { name, through, label } = access.spelling();
      return this.hasAssertions ? sortedPaths([name, through, label().name, label().local]) : [];
    });
    return separates(this.asserted, left, right);
  }

  get usedFacts(): DataFact[] {
    return [...this.used.values()];
  }

  isUsed(fact: DataFact): boolean {
    return this.used.has(JSON.stringify(fact));
  }

  use(fact: DataFact): void {
    this.used.set(JSON.stringify(fact), fact);
    this.account?.noteFact({ fact, source: 'asserted' });
  }

  assumeApart(accesses: readonly Access[]): void {
    for (const access of accesses) this.apart.add(this.nameOf(access));
  }

  areAssumedApart(...accesses: Access[]): boolean {
    return this.apart.size > 0 && accesses.every((access) => this.apart.has(this.nameOf(access)));
  }

  assumeInBounds(access: Access): void {
    if (!this.isAssumedInBounds(access)) this.inRange.set(access.base, this.nameOf(access));
  }

  isAssumedInBounds({ base }: Access): boolean {
    return this.inRange.has(base);
  }

  assumptions(): Assumption[] {
    const lists = [
      { kind: 'disjoint', paths: sortedPaths(this.apart) },
      { kind: 'in-bounds', paths: sortedPaths(this.inRange.values()) },
    ] as const;
    return withoutRepeats([
      ...this.usedFacts.map((fact) => ({ fact, asserted: true })),
      ...lists.filter(({ paths }) => paths.length > 0).map((fact) => ({ fact, asserted: false })),
    ]);
  }
}
