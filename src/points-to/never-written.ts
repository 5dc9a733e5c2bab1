// Finds the globals that keep their initial contents, without points-to sets: it follows the address through the
// functions that name it and the parameters it is passed to, and gives up as soon as it is stored anywhere.
import type { IrFunction, IrGlobal, IrSymbol } from '../ir/syntax.js';
import type { Callees } from './callees.js';
import {
  type CallConstraint,
  type Constraints,
  type Expression,
  type Operand,
  operandAt,
  type Part,
} from './constraints.js';
import type { Symbols } from './symbols.js';

/** Queues a parameter to be checked too; false if that cannot be done. */
type Pass = (callee: IrFunction | undefined, parameter: number) => boolean;

export class UnwrittenGlobals {
  private readonly answers = new Map<IrGlobal, boolean>();
  private users: Map<IrSymbol, IrSymbol[]> | undefined;
  private complete: boolean | undefined;

  constructor(
    private readonly symbols: Symbols,
    private readonly callees: Callees,
  ) {}

  has(global: IrGlobal): boolean {
    if (global.constant || !global.defined) return global.constant;
    let answer = this.answers.get(global);
    if (answer === undefined) this.answers.set(global, (answer = this.decide(global)));
    return answer;
  }

  private decide(global: IrGlobal): boolean {
    const pending: [IrFunction, number][] = [];
    for (const user of this.usersOf(global)) {
      if (user.kind === 'variable') return false;
      pending.push([user, -1]);
    }
    const visited = new Map<IrFunction, Set<number>>();
    const pass: Pass = (callee, parameter) => {
      if (!callee?.defined || parameter >= this.symbols.signatureOf(callee).parameterCount) return false;
      const parameters = visited.get(callee) ?? new Set();
      if (!parameters.has(parameter)) pending.push([callee, parameter]);
      visited.set(callee, parameters.add(parameter));
      return true;
    };
    for (const [user, parameter] of pending) if (!this.onlyReads(user, parameter, global, pass)) return false;
    return global.linkage === 'internal' || this.isComplete();
  }

  /** `parameter` also holds the address, unless it is -1. */
  private onlyReads(user: IrFunction, parameter: number, global: IrGlobal, pass: Pass): boolean {
    const constraints = this.symbols.constraintsOf(user);
    if (!constraints) return false;
    const { expressions, stores, writes, pooled, returned, calls } = constraints;
    const derived = new Set<Operand>();
    const holds = (parts: readonly Part[]): boolean => parts.some(({ value }) => derived.has(value));
    const isDerived = (expression: Expression): boolean => {
      switch (expression.op) {
        case 'symbol':
          return this.symbols.program.resolve(user.module, expression.name) === global;
        case 'parameter':
          return expression.index === parameter;
        case 'shift':
        case 'adjusted':
        case 'bounded':
          return derived.has(expression.base);
        case 'union':
          return expression.parts.some((part) => derived.has(part));
        case 'result':
          return calls[expression.call].returnsPointer && calls[expression.call].args.some(({ parts }) => holds(parts));
        default:
          return false;
      }
    };
    for (let before = -1; before < derived.size;) {
      before = derived.size;
      expressions.forEach((expression, index) => isDerived(expression) && derived.add(index));
    }
    const escaping = [...stores.map(({ value }) => value), ...writes.map(({ to }) => to), ...pooled];
    if (escaping.some((operand) => derived.has(operand)) || holds(returned)) return false;
    return calls.every((call) =>
      call.args.every(
        ({ kind, parts }, at) =>
          !holds(parts) || (kind !== 'converted' && this.readsArgument(user, constraints, call, at, pass)),
      ),
    );
  }

  private readsArgument(
    user: IrFunction,
    constraints: Constraints,
    call: CallConstraint,
    index: number,
    pass: Pass,
  ): boolean {
    const callee = this.callees.ofCall(user, constraints, call);
    if (callee.kind === 'defined') return pass(callee.target, index);
    if (callee.kind === 'runtime') {
      const { forwards } = callee.flow;
      if (!forwards || index < forwards.from) return false;
      const target = this.callees.namedFunction(user, constraints, operandAt(call.args[forwards.callee].parts, 0));
      return pass(target, index - forwards.from + forwards.parameter);
    }
    if (callee.kind !== 'library') return false;
    const { reads, writes, rest, copies, stores, calls, retains, moves, links } = callee.effect;
    if (stores || calls || retains || moves || links || writes?.some(({ arg }) => arg === index)) return false;
    if (copies) return copies.to !== index;
    return (reads?.some(({ arg }) => arg === index) ?? false) || (rest?.access === 'read' && index >= rest.from);
  }

  private usersOf(global: IrGlobal): IrSymbol[] {
    if (!this.users) {
      const { program } = this.symbols;
      this.users = new Map();
      for (const module of program.modules) {
        const { names, mentions } = this.symbols.summaryOf(module);
        for (let pair = 0; pair < mentions.length; pair += 2) {
          const [used, user] = [pair, pair + 1].map((at) => program.resolve(module, names[mentions[at]]));
          if (user.module === module && !this.users.get(used)?.push(user)) this.users.set(used, [user]);
        }
      }
    }
    return this.users.get(global) ?? [];
  }

  /** Whether no code is missing that could name an external variable. */
  private isComplete(): boolean {
    return (this.complete ??=
      this.symbols.program.main !== undefined &&
      this.symbols.all().every((symbol) => {
        const callee = symbol.kind === 'function' && !symbol.defined ? this.callees.ofFunction(symbol) : undefined;
        return callee?.kind !== 'unknown' || callee.system;
      }));
  }
}
