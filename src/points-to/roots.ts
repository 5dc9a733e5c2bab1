// Works out, callees first, where each function may store and write: through which parameters, or elsewhere.
//
// Most of unoptimised C++ moves iterators between temporaries. A step that only changes one local variable, and a
// function that only changes what it made itself, need not be run unless something asks for what they hold.
import { type Code, ELSEWHERE, FRESH, GLOBAL, type Roots, type Step } from './code.js';
import { type CallConstraint, type Expression, NONE, type Operand, operandAt } from './constraints.js';
import { changedArguments } from './library-calls.js';
import { writesOfCall } from './library-writes.js';

const firstParameter = 8;
const mostParameters = 27;

/** For `locals`: more than one local variable. */
const SEVERAL = -2;

/** An expression may lead to `roots`, and into the local variable `local`. */
class Reach {
  roots: Roots = 0;
  local: Operand = NONE;

  add(roots: Roots, local: Operand = NONE): this {
    this.roots |= roots;
    if (local !== NONE && local !== this.local) this.local = this.local === NONE ? local : SEVERAL;
    return this;
  }
}

export function findEffects(code: Code): void {
  new Effects(code).find();
}

class Effects {
  private readonly roots: Int32Array;
  private readonly locals: Int32Array;
  private stores: Roots = 0;
  private writes: Roots = 0;

  constructor(private readonly code: Code) {
    const { expressions } = code.constraints;
    this.roots = new Int32Array(expressions.length);
    this.locals = new Int32Array(expressions.length).fill(NONE);
    for (let changed = true; changed;) {
      changed = false;
      expressions.forEach((expression, index) => {
        const { roots, local } = this.of(index, this.ofExpression(expression, index));
        changed ||= roots !== this.roots[index] || local !== this.locals[index];
        this.roots[index] = roots;
        this.locals[index] = local;
      });
    }
  }

  find(): void {
    const { code } = this;
    const { stores, byteCopies, pooled, calls, writes, returned } = code.constraints;
    for (const { to, value, sources } of stores) {
      this.addStep({ kind: 'store', to, value, writer: sources ? { code, sources } : 'other' }, this.of(to));
    }
    for (const { to, from } of byteCopies) this.addStep({ kind: 'bytes', to, from }, this.of(to));
    for (const value of pooled) this.addStep({ kind: 'pool', value }, global());
    calls.forEach((call, index) => this.visitCall(call, index));
    for (const { to } of writes) code.ownWrites |= this.roots[to];
    const result = returned.reduce((reach, { value }) => this.of(value, reach), new Reach());
    code.returns = result.roots | (result.local === NONE ? 0 : FRESH);
    code.stores = this.stores & ~FRESH;
    code.writes = this.writes | code.ownWrites;
  }

  private visitCall(call: CallConstraint, index: number): void {
    const { code } = this;
    const target = code.targets[index];
    for (const { kind, parts } of code.callees[index].kind === 'library' ? [] : call.args) {
      if (kind === 'converted') this.addStep({ kind: 'pool', value: operandAt(parts, 0) }, global());
    }
    const changed = this.changedBy(call, index);
    if (changed) this.addStep({ kind: 'call', call: index }, changed);
    if (target?.cloned) {
      code.size += target.size;
      if (changed) code.weight += target.weight - 1;
    }
    const written = target ? this.passed(call, target.writes).roots : this.writtenBy(call, index);
    if (written) code.writingCalls.push(index);
    this.writes |= written;
    if (!target || target.cloned) code.ownWrites |= written;
  }

  /** Where the call may put pointers, unless nothing need be done for it. A shared callee has its own steps. */
  private changedBy(call: CallConstraint, index: number): Reach | undefined {
    const callee = this.code.callees[index];
    const target = this.code.targets[index];
    if (target) return target.cloned && target.stores ? this.passed(call, target.stores) : undefined;
    switch (callee.kind) {
      case 'library': {
        const changed = changedArguments(call, callee.effect);
        if (changed === 'any') return elsewhere();
        return changed.length > 0 ? this.ofArguments(call, changed) : undefined;
      }
      case 'runtime':
        return callee.flow.describe && elsewhere();
      case 'startsVarargs':
        return this.ofArguments(call, [0]);
      case 'assembly':
        return call.args.some(({ parts }) => parts.length > 0) ? global() : undefined;
      case 'indirect':
        return this.behind(call.callee);
      default:
        return global();
    }
  }

  private writtenBy(call: CallConstraint, index: number): Roots {
    const { spans, allocates, beyond } = writesOfCall(call, this.code.callees[index]);
    const deep = beyond !== undefined || spans.some(({ depth }) => depth !== 'shallow');
    const args = spans.map(({ arg }) => arg);
    return this.ofArguments(call, args).roots | (allocates ? FRESH : 0) | (deep ? ELSEWHERE : 0);
  }

  private addStep(step: Step, { roots, local }: Reach): void {
    const { code } = this;
    code.weight++;
    code.size++;
    this.stores |= roots;
    if (roots !== 0 || local < 0) code.steps.push(step);
    else if (!(code.deferred ??= new Map()).get(local)?.push(step)) code.deferred.set(local, [step]);
  }

  private ofExpression(expression: Expression, index: number): Reach {
    switch (expression.op) {
      case 'parameter':
        return new Reach().add(expression.index < mostParameters ? firstParameter << expression.index : ELSEWHERE);
      case 'stack':
        return new Reach().add(0, index);
      case 'shift':
      case 'adjusted':
      case 'bounded':
        return this.of(expression.base);
      case 'union':
        return expression.parts.reduce((reach, part) => this.of(part, reach), new Reach());
      case 'result':
        return this.ofResult(expression.call);
      case 'load':
        return this.behind(expression.from);
      default:
        return global();
    }
  }

  private ofResult(index: number): Reach {
    const { constraints, callees, targets } = this.code;
    const [call, callee, target] = [constraints.calls[index], callees[index], targets[index]];
    if (target?.constraints.returned.length === 0) return new Reach();
    if (target) return target.cloned ? this.passed(call, target.returns) : global();
    if (callee.kind !== 'library' || callee.effect.links) return elsewhere();
    const { returns, allocates } = callee.effect;
    if (typeof returns !== 'object') return allocates ? new Reach().add(FRESH) : elsewhere();
    return this.ofArguments(call, ['arg' in returns ? returns.arg : returns.into]).add(allocates ? FRESH : 0);
  }

  /** What is reached through a pointer. */
  private behind(pointer: Operand): Reach {
    const { roots, local } = this.of(pointer);
    return (roots & ~GLOBAL) === 0 && local === NONE ? global() : elsewhere();
  }

  /** A callee's roots as its caller sees them. */
  private passed({ args }: CallConstraint, roots: Roots): Reach {
    const reach = new Reach().add(roots & (ELSEWHERE | FRESH | GLOBAL));
    for (let index = 0; index < Math.min(args.length, mostParameters); index++) {
      if (roots & (firstParameter << index)) for (const { value } of args[index].parts) this.of(value, reach);
    }
    return reach;
  }

  private ofArguments({ args }: CallConstraint, indices: number[]): Reach {
    return indices.reduce((reach, index) => this.of(operandAt(args[index]?.parts, 0), reach), new Reach());
  }

  private of(operand: Operand, reach = new Reach()): Reach {
    return operand === NONE ? reach : reach.add(this.roots[operand], this.locals[operand]);
  }
}

function elsewhere(): Reach {
  return new Reach().add(ELSEWHERE);
}

function global(): Reach {
  return new Reach().add(GLOBAL);
}
