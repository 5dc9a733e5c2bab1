// The record behind `ompcheck explain`: which arguments settled the pairs of each object that a region writes. A sieve,
// a refutation or a prover is recorded under the name of its function, so a new one needs no code here.
import type { Fact } from '../../facts/fact.js';
import type { Position } from '../../model/results.js';
import type { Access } from '../../model/steps.js';
import type { Condition } from '../../terms/condition.js';
import type { UninterpretedFunction } from '../../terms/term.js';
import type { Query } from './conflict.js';
import type { OfBase } from './groups.js';

/** A sieve, a refutation or a prover. */
export interface Argument {
  name: string;
}

/** A pair that the solver ruled out, with the refutation behind each condition of `query.concurrent`. */
export interface Proof {
  query: Query;
  refutations: ReadonlyMap<Condition, Argument>;
}

export interface UsedFact {
  fact: Fact;
  source: 'asserted' | 'proved';
  /** The code that makes it true. */
  at?: Position;
}

export interface Entry {
  object: OfBase;
  arguments: Set<string>;
  proofs: Proof[];
  facts: UsedFact[];
  /** One access to each other object that its pointer is known not to lead into. */
  apartFrom: Access[];
}

type Method = (...args: unknown[]) => unknown;

export class Account {
  readonly entries = new Map<OfBase, Entry>();
  /** The prover that knows something of each array's values. Whether a proof needed it is found out afterwards. */
  readonly proverOf = new Map<UninterpretedFunction, Argument>();
  private current: Entry | undefined;

  /** What is recorded from here on is about this object. */
  turnTo(object: OfBase): void {
    this.current = this.entries.get(object) ?? { object, arguments: new Set(), proofs: [], facts: [], apartFrom: [] };
    this.entries.set(object, this.current);
  }

  credit({ name }: Argument): void {
    this.current?.arguments.add(name);
  }

  noteProof(proof: Proof): void {
    this.current?.proofs.push(proof);
  }

  noteFact(used: UsedFact): void {
    this.current?.facts.push(used);
  }

  noteApart({ groups }: OfBase): void {
    this.current?.apartFrom.push(groups[0].members[0]);
  }

  /** The same prover, credited whenever one of its methods has something to say. */
  watch<Prover extends object>(prover: Prover, argument: Argument): Prover {
    const watched =
      (question: string | symbol, method: Method) =>
      (...args: unknown[]): unknown => {
        const answer = method.apply(prover, args);
        if (Array.isArray(answer) ? answer.length === 0 : !answer) return answer;
        if (question === 'propertiesOf') this.proverOf.set(args[0] as UninterpretedFunction, argument);
        else this.credit(argument);
        return answer;
      };
    return new Proxy(prover, {
      get: (target, question): unknown => {
        const member: unknown = Reflect.get(target, question);
        return typeof member === 'function' ? watched(question, member as Method) : member;
      },
    });
  }
}
