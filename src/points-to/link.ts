// Links functions to their callees, and decides which get a copy for each call. The decision depends only on the
// function and what it calls, never on how large the program is or where linking started.
import type { IrFunction } from '../ir/syntax.js';
import { asksForCallable, managesCallable } from '../library/algorithms.js';
import { hashesPointer, movesNoPointers } from '../library/table.js';
import type { Callee, Callees } from './callees.js';
import { Code, FRESH, GLOBAL } from './code.js';
import { findEffects } from './roots.js';
import type { Symbols } from './symbols.js';

/** A function that is reached has a body that could not be read, so nothing is known. */
export class Unreadable extends Error {}

/** How much larger than its weight a copy may grow when questions ask for all that it computes. */
const lazyFactor = 5;
/** A template's instance serves unrelated callers, and takes many small steps to do one thing. */
const templateFactor = 5;

export class Linker {
  private readonly known = new Map<IrFunction, Code>();
  private asksForCallables: boolean | undefined;

  constructor(
    private readonly symbols: Symbols,
    private readonly callees: Callees,
    private readonly heaviestClone: number,
  ) {}

  /** Also links all that it calls by name. */
  of(source: IrFunction): Code {
    const known = this.known.get(source);
    if (known) return known;
    const added = new Map([[source, this.decode(source)]]);
    for (const code of added.values()) {
      code.targets = code.callees.map((callee) => {
        if (callee.kind !== 'defined') return undefined;
        let target = this.known.get(callee.target) ?? added.get(callee.target);
        if (!target) added.set(callee.target, (target = this.decode(callee.target)));
        return target;
      });
    }
    for (const [each, code] of added) this.known.set(each, code);
    for (const component of componentsOf(new Set(added.values()))) this.finish(component);
    return this.of(source);
  }

  private decode(source: IrFunction): Code {
    const constraints = this.symbols.constraintsOf(source);
    if (!constraints) throw new Unreadable();
    if (hashesPointer(source.name)) constraints.pooled = constraints.returned = [];
    if (
      managesCallable(source.name) &&
      !(this.asksForCallables ??= this.symbols.all().some(({ name }) => asksForCallable(name)))
    )
      constraints.stores = [];
    const code = new Code(source, this.symbols.signatureOf(source), constraints);
    code.callees = constraints.calls.map((call) => this.callees.ofCall(source, constraints, call));
    if (movesNoPointers(source.name)) code.callees = code.callees.map(withoutCopy);
    return code;
  }

  /**
   * Recursive functions are not cloned. But an allocation wrapper is often on a cycle through the code that reports
   * its failure, so a function that returns an address is cloned if other functions break all its cycles.
   */
  private finish(component: Code[]): void {
    if (!isCycle(component)) return this.settle(component[0], true);
    const suppliers = new Set(component.filter(({ constraints }) => constraints.returned.length > 0));
    for (const part of componentsOf(suppliers)) for (const code of part) this.settle(code, !isCycle(part));
    for (const code of component) if (!suppliers.has(code)) this.settle(code, false);
  }

  private settle(code: Code, mayClone: boolean): void {
    findEffects(code);
    const heaviest = this.heaviestClone * (code.source.linkage === 'weak' ? templateFactor : 1);
    const isLight = code.weight <= heaviest && code.size <= lazyFactor * heaviest;
    code.cloned = mayClone && isLight && !code.signature.closed && !ignoresCaller(code);
    code.allocations = allocationsOf(code);
  }
}

/** Whether copies of it would tell nothing apart, as with a logger or a function that frees its one argument. */
function ignoresCaller({ stores, returns, ownWrites, constraints }: Code): boolean {
  if (((stores | returns) & ~GLOBAL) !== 0) return false;
  const parameters = constraints.expressions.filter(({ op }) => op === 'parameter');
  return stores === GLOBAL || (parameters.length < 2 && (ownWrites & ~(GLOBAL | FRESH)) === 0);
}

/** For an allocation wrapper: the calls that make its result. */
function allocationsOf({ constraints, callees, targets }: Code): number[] | undefined {
  const { returned, expressions } = constraints;
  if (returned.length !== 1 || returned[0].slot !== 0) return undefined;
  const calls: number[] = [];
  const operands = new Set([returned[0].value]);
  for (const operand of operands) {
    const expression = expressions[operand];
    if (expression.op === 'union') expression.parts.forEach((part) => operands.add(part));
    else if (expression.op !== 'result') return undefined;
    else if (targets[expression.call]?.constraints.returned.length !== 0) calls.push(expression.call);
  }
  const allocates = (call: number): boolean => {
    const [callee, target] = [callees[call], targets[call]];
    if (callee.kind !== 'library') return target !== undefined && target.cloned && target.allocations !== undefined;
    const { allocates: block, returns, renews } = callee.effect;
    return block !== undefined && [block.into, block.keeps, returns, renews].every((part) => part === undefined);
  };
  return calls.length > 0 && calls.every(allocates) ? calls : undefined;
}

function withoutCopy(callee: Callee): Callee {
  if (callee.kind !== 'library' || !callee.effect.copies) return callee;
  const { copies, ...rest } = callee.effect;
  return { ...callee, effect: { ...rest, writes: [{ arg: copies.to }] } };
}

function isCycle(component: Code[]): boolean {
  return component.length > 1 || component[0].targets.includes(component[0]);
}

/** The strongly connected components of the calls among `members`, callees first (Tarjan). */
function componentsOf(members: ReadonlySet<Code>): Code[][] {
  const components: Code[][] = [];
  const open: Code[] = [];
  /** The place in `open` of the earliest function that it is known to reach, or `Infinity` once it is done. */
  const lowest = new Map<Code, number>();
  const path: { code: Code; place: number; next: number }[] = [];
  const enter = (code: Code): void => {
    lowest.set(code, open.length);
    path.push({ code, place: open.push(code) - 1, next: 0 });
  };
  for (const start of members) {
    if (!lowest.has(start)) enter(start);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const { code, place, next } = top;
      const own = lowest.get(code) ?? place;
      if (next === code.targets.length) {
        path.pop();
        if (own < place) continue;
        const component = open.splice(place);
        for (const member of component) lowest.set(member, Infinity);
        components.push(component);
        continue;
      }
      const target = code.targets[next];
      const theirs = target && members.has(target) ? lowest.get(target) : Infinity;
      if (target && theirs === undefined) {
        enter(target);
      } else {
        if (theirs !== undefined && theirs < own) lowest.set(code, theirs);
        top.next++;
      }
    }
  }
  return components;
}
