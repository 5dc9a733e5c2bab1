// The program as one query sees it, with a record of all that the query read and asked. A result that was stored with
// its record still holds if the symbols are as they were and the questions get the same answers.
import { CallGraph } from '../cfg/call-graph.js';
import type { IrFunction, IrGlobal, IrSymbol, Module, Program } from '../ir/syntax.js';
import type { PointerFacts } from '../points-to/pointer-facts.js';
import type { View } from './attempt.js';
import { PointerQuestions } from './pointer-questions.js';
import { externalIn, type ProgramIndex } from './program-index.js';

/** The questions about the whole program. Their arguments and answers are symbols and plain data. */
const QUESTIONS = {
  resolve: ({ program }: ProgramIndex, module: Module, name: string): IrSymbol => program.resolve(module, name),
  entries: ({
    program: { main, constructors, destructors },
  }: ProgramIndex): Pick<Program, 'main' | 'constructors' | 'destructors'> => ({ main, constructors, destructors }),
  external: ({ program }: ProgramIndex, name: string): IrSymbol | undefined => externalIn(program, name),
  threadLocalsIn: (index: ProgramIndex, host: IrFunction): IrGlobal[] => index.threadLocalsIn(host),
  usersOf: ({ calls }: ProgramIndex, symbol: IrSymbol): readonly IrFunction[] => calls.usersOf(symbol),
  isAddressTaken: ({ calls }: ProgramIndex, callee: IrFunction): boolean => calls.isAddressTaken(callee),
  mentions: ({ calls }: ProgramIndex, name: string): boolean => calls.mentions(name),
  isWithin: (index: ProgramIndex, root: IrFunction, host: IrFunction, cost: number, work: number): boolean =>
    index.estimates.workFrom(root, host, cost) <= work,
  workOf: ({ estimates }: ProgramIndex, callee: IrFunction): number => estimates.workOf(callee),
  sideCalls: ({ estimates }: ProgramIndex, root: IrFunction, host: IrFunction): [IrFunction, number][] =>
    estimates.sideCalls(root, host),
};

type Questions = typeof QUESTIONS;
type ArgumentsOf<Name extends keyof Questions> =
  Parameters<Questions[Name]> extends [ProgramIndex, ...infer Rest] ? Rest : never;

export interface Asked {
  question: keyof Questions;
  args: unknown[];
  answer: unknown;
}

export class Inputs {
  readonly view: View;
  readonly asked: Asked[] = [];
  /** The symbols whose code or data it may have read. */
  readonly read = new Set<IrSymbol>();
  /** It went through all units, so a change to any of them counts. */
  readsAll = false;
  pointerQuestions: PointerQuestions | undefined;
  private readonly answers = new Map<unknown, Map<unknown, unknown>>();

  constructor(private readonly index: ProgramIndex) {
    const { read } = this;
    const allModules = (): Module[] => {
      this.readsAll = true;
      return index.program.modules;
    };
    const program: Program = {
      ...this.ask('entries'),
      get modules() {
        return allModules();
      },
      resolve: (module, name) => {
        const symbol = this.once(module, name, () => this.ask('resolve', module, name));
        read.add(symbol);
        return symbol;
      },
    };
    const graph = new CallGraph({
      usersOf: (symbol) => this.once('usersOf', symbol, () => this.ask('usersOf', symbol)),
      isAddressTaken: (callee) => this.once('isAddressTaken', callee, () => this.ask('isAddressTaken', callee)),
      mentions: (name) => this.once('mentions', name, () => this.ask('mentions', name)),
    });
    const noteRead = (symbol: IrSymbol): void => void read.add(symbol),
      pointers = (): PointerFacts => (this.pointerQuestions ??= new PointerQuestions(index.pointers())).facts(noteRead);
    const external = (name: string): IrSymbol | undefined =>
      this.once('external', name, () => this.ask('external', name));
    this.view = { program, graph, pointers, noteRead, external };
  }

  /** Whether evaluating from `root` the ways to a region of `host`, which takes `cost`, is likely to fit in `work`. */
  isWithin(root: IrFunction, host: IrFunction, cost: number, work: number): boolean {
    return this.ask('isWithin', root, host, cost, work);
  }

  threadLocalsIn(host: IrFunction): IrGlobal[] {
    return this.ask('threadLocalsIn', host);
  }

  workOf(callee: IrFunction): number {
    return this.once('workOf', callee, () => this.ask('workOf', callee));
  }

  /** The calls beside the ways from `root` to `host`, each with its work. */
  sideCalls(root: IrFunction, host: IrFunction): [IrFunction, number][] {
    return this.once(root, host, () => this.ask('sideCalls', root, host));
  }

  private ask<Name extends keyof Questions>(question: Name, ...args: ArgumentsOf<Name>): ReturnType<Questions[Name]> {
    const answer = askAgain(this.index, question, args);
    this.asked.push({ question, args, answer });
    return answer as ReturnType<Questions[Name]>;
  }

  private once<Answer>(outer: unknown, inner: unknown, ask: () => Answer): Answer {
    let known = this.answers.get(outer);
    if (known === undefined) this.answers.set(outer, (known = new Map()));
    if (!known.has(inner)) known.set(inner, ask());
    return known.get(inner) as Answer;
  }
}

export function askAgain(index: ProgramIndex, question: keyof Questions, args: readonly unknown[]): unknown {
  return (QUESTIONS[question] as (index: ProgramIndex, ...args: readonly unknown[]) => unknown)(index, ...args);
}
