// Records what a query asks of the points-to analysis, so that the same can be asked of a later version of the program.
import type { IrFunction } from '../ir/syntax.js';
import type { PointerFacts, Targets } from '../points-to/pointer-facts.js';

/** Stands for the targets or the facts that an earlier question gave. The program's own facts have number 0. */
export interface Handle {
  handle: number;
}

export interface PointerQuestion {
  of: Handle;
  question: keyof PointerFacts;
  args: unknown[];
  answer: unknown;
}

const GIVE_TARGETS: readonly (keyof PointerFacts)[] = ['ofLocal', 'ofParameter', 'ofGlobal', 'ofAllocation', 'load'];

const GIVE_CALLEES: readonly (keyof PointerFacts)[] = ['functions', 'overriders', 'invokers'];

function isHandle(value: unknown): value is Handle {
  return typeof value === 'object' && value !== null && 'handle' in value;
}

export class PointerQuestions {
  readonly asked: PointerQuestion[] = [];
  private readonly objects: (PointerFacts | Targets)[];

  constructor(facts: PointerFacts) {
    this.objects = [facts];
  }

  ask({ handle }: Handle, question: keyof PointerFacts, args: unknown[]): unknown {
    const facts = this.objects[handle] as PointerFacts,
      method = facts[question] as (...args: unknown[]) => unknown,
      given = method.apply(
        facts,
        args.map((argument) => (isHandle(argument) ? this.objects[argument.handle] : argument)),
      );
    const isObject = question === 'startingAt' || GIVE_TARGETS.includes(question),
      answer = isObject ? { handle: this.objects.push(given as Targets) - 1 } : given;
    this.asked.push({ of: { handle }, question, args, answer });
    return answer;
  }

  /** The facts, for a query to use. `onCallee` hears of the functions that it learns of through them. */
  facts(onCallee: (callee: IrFunction) => void, of: Handle = { handle: 0 }): PointerFacts {
    const method = (question: keyof PointerFacts, args: unknown[]): unknown => {
      const answer = this.ask(of, question, args);
      if (GIVE_CALLEES.includes(question)) (answer as IrFunction[] | undefined)?.forEach(onCallee);
      return question === 'startingAt' ? this.facts(onCallee, answer as Handle) : answer;
    };
    return new Proxy({} as PointerFacts, {
      get:
        (_, question: keyof PointerFacts) =>
        (...args: unknown[]): unknown =>
          method(question, args),
    });
  }
}
