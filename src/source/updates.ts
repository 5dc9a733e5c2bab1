// Recognises the statements that a reduction or an atomic can replace, by the way from a load of `x` to its store:
//
//   x += e;   x = e * x;   x = x && e;   x = fmax(x, e);   x = e < x ? e : x;   if (e > x) x = e;
import { calleeName } from '../cfg/callee.js';
import type { PreparedBlock, PreparedFunction } from '../cfg/prepared.js';
import { operandsOf } from '../ir/operands.js';
import type { Call, Instruction, Operation, Program, Value } from '../ir/syntax.js';
import type { Operator, Update } from '../model/source.js';
import type { Access } from '../model/steps.js';
import { codeOf, functionOf, indexOf, operationOf } from './code.js';
import { pointOf } from './sites.js';

type Store = Extract<Instruction, { op: 'store' }>;

/** How a value comes from `x`. Without an operator it is `x` itself. */
interface Chain {
  operator: Operator | undefined;
  /** It was turned into true or false on the way. */
  truth: boolean;
  operations: Operation[];
}

const OPERATORS: Partial<Record<string, Operator>> = {
  add: '+',
  fadd: '+',
  sub: '+',
  fsub: '+',
  mul: '*',
  fmul: '*',
  and: '&',
  or: '|',
  xor: '^',
};
const ON_TRUTHS: Partial<Record<string, Operator>> = { and: '&&', or: '||', eq: '.eqv.', ne: '.neqv.' };
const EXTREME = /^(?:llvm\.[su]?|f)(min|max)(?:num|imum)?(?:[fl]?$|\.)/;
const RESIZES = ['sext', 'zext', 'trunc', 'fpext', 'fptrunc'];
const DEEPEST = 24;

const isZero = (value: Value): boolean =>
  value.kind === 'zero' || ((value.kind === 'int' || value.kind === 'float') && Number(value.value) === 0);
const isBit = ({ type }: Value | Operation): boolean => type.kind === 'int' && type.bits === 1;

class Matcher {
  private readonly chains = new Map<Operation, Chain | undefined>();

  constructor(
    private readonly program: Program,
    private readonly prepared: PreparedFunction,
    private readonly store: Store,
  ) {}

  private unresized(value: Value): Value {
    const operation = operationOf(this.prepared, value);
    return operation?.op === 'cast' && RESIZES.includes(operation.operator) ? this.unresized(operation.value) : value;
  }

  /** Whether the two are written alike. Unoptimised code evaluates an expression anew wherever it stands. */
  private isSame(left: Value, right: Value, depth = DEEPEST): boolean {
    if (left.kind === 'local' && right.kind === 'local' && left.index === right.index) return true;
    if (left.kind === 'global') return right.kind === 'global' && left.name === right.name;
    if (left.kind === 'int' || left.kind === 'float') return right.kind === left.kind && left.value === right.value;
    const one = operationOf(this.prepared, left),
      other = operationOf(this.prepared, right);
    if (one === undefined || other?.op !== one.op || depth === 0 || one.op === 'phi' || one.op === 'alloca')
      return false;
    const detail = (operation: Operation): string =>
      'operator' in operation ? operation.operator : 'predicate' in operation ? operation.predicate : '';
    const theirs = operandsOf(other);
    return (
      detail(one) === detail(other) &&
      operandsOf(one).length === theirs.length &&
      operandsOf(one).every((operand, index) => this.isSame(operand, theirs[index], depth - 1))
    );
  }

  /** The chain of the one operand that comes from `x`, taken through one more operation. */
  private through(operation: Operation, operands: Value[], operator: Operator | undefined): Chain | undefined {
    const [chain, ...others] = operands.flatMap((operand) => this.chainOf(operand) ?? []);
    if (chain === undefined || others.length > 0 || operator === undefined) return undefined;
    if ((chain.operator ?? operator) !== operator) return undefined;
    if (chain.truth !== Object.values(ON_TRUTHS).includes(operator)) return undefined;
    return { operator, truth: chain.truth, operations: [...chain.operations, operation] };
  }

  /** `condition ? whenTrue : whenFalse`, where the condition compares the same two. `x` is implied where absent. */
  private extreme(condition: Value, whenTrue: Value | undefined, whenFalse: Value | undefined): Chain | undefined {
    const test = operationOf(this.prepared, condition);
    if (test?.op !== 'icmp' && test?.op !== 'fcmp') return undefined;
    const direction = /^[osu]([gl])[te]$/.exec(test.predicate)?.[1];
    const matches = (compared: Value, arm: Value | undefined): boolean =>
      arm === undefined
        ? this.chainOf(compared)?.operations.every(({ op }) => op === 'load' || op === 'cast') === true
        : this.isSame(this.unresized(compared), this.unresized(arm));
    const keepsLeft = matches(test.left, whenTrue) && matches(test.right, whenFalse);
    if (direction === undefined || !(keepsLeft || (matches(test.right, whenTrue) && matches(test.left, whenFalse))))
      return undefined;
    // What does not fit into `x` is cut when it is stored, and may then no longer be the greatest.
    const isWider = (operand: Value): boolean =>
      operand.kind !== 'int' && this.unresized(operand).type.size > this.store.value.type.size;
    if (test.op === 'icmp' && [test.left, test.right].some(isWider)) return undefined;
    const chain = this.through(test, [test.left, test.right], (direction === 'g') === keepsLeft ? 'max' : 'min');
    const again = [whenTrue, whenFalse].flatMap((arm) => (arm && this.chainOf(arm)?.operations) ?? []);
    return chain && { ...chain, operations: [...chain.operations, ...again] };
  }

  private branchOf({ instructions }: PreparedBlock): Extract<Operation, { op: 'branch' }> | undefined {
    const last = instructions.at(-1);
    return last?.op === 'branch' ? last : undefined;
  }

  private ofPhi(phi: Extract<Operation, { op: 'phi' }>): Chain | undefined {
    const { blocks } = this.prepared,
      own = indexOf(this.prepared).blockOf.get(phi);
    if (own === undefined || own.loop?.header === own) return undefined;
    if (isBit(phi)) {
      const shortcuts = phi.incoming.filter(({ value }) => value.kind === 'int'),
        results = new Set(shortcuts.map(({ value }) => isZero(value)));
      const branches = shortcuts.flatMap(({ block }) => this.branchOf(blocks[block]) ?? []);
      if (results.size !== 1 || shortcuts.length !== phi.incoming.length - 1) return undefined;
      // `!x && e` branches on the same value, the other way round.
      const tests = branches.filter(({ whenFalse }) => (whenFalse === own.index) === results.has(true));
      const operands = [...tests.map(({ condition }) => condition), ...phi.incoming.map(({ value }) => value)];
      const chain = this.through(phi, operands, results.has(true) ? '&&' : '||');
      return chain && { ...chain, operations: [...chain.operations, ...tests] };
    }
    const branch = this.branchOf(blocks[own.dominator]);
    const [whenTrue, whenFalse] = [branch?.whenTrue, branch?.whenFalse].map(
      (arm) => phi.incoming.find(({ block }) => block === arm)?.value,
    );
    const chain = branch && whenTrue && whenFalse && this.extreme(branch.condition, whenTrue, whenFalse);
    return chain && branch && { ...chain, operations: [...chain.operations, branch, phi] };
  }

  /** Flang adds two complex numbers part by part. */
  private ofComplex(last: Extract<Operation, { op: 'insertvalue' }>): Chain | undefined {
    const first = operationOf(this.prepared, last.aggregate);
    if (first?.op !== 'insertvalue' || first.aggregate.kind !== 'undefined') return undefined;
    const operations = [first, last].map(({ value, indices }) => {
      const chain = this.chainOf(value),
        isOwnPart = chain?.operations.some((one) => one.op === 'extractvalue' && one.indices[0] === indices[0]);
      return chain?.operator === '+' && isOwnPart ? chain.operations : undefined;
    });
    return operations.every((part) => part !== undefined)
      ? { operator: '+', truth: false, operations: [...operations.flat(), first, last] }
      : undefined;
  }

  /** `std::max` takes and returns references. */
  private ofReference(load: Operation, call: Call): Chain | undefined {
    const name = functionOf(this.program, this.prepared, call.callee)?.name ?? '';
    const operator = /^_Z(?:St|NSt3__1)3(min|max)/.exec(name)?.[1] as Operator | undefined;
    const own = call.args.filter((argument) => this.isSame(argument, this.store.pointer));
    return operator && call.args.length === 2 && own.length === 1
      ? { operator, truth: false, operations: [call, load] }
      : undefined;
  }

  private derive(operation: Operation): Chain | undefined {
    const extended = (value: Value, truth: boolean): Chain | undefined => {
      const chain = this.chainOf(value);
      if (chain === undefined || (truth && !chain.truth && chain.operator !== undefined)) return undefined;
      return { ...chain, truth: chain.truth || truth, operations: [...chain.operations, operation] };
    };
    switch (operation.op) {
      case 'load': {
        if (this.isSame(operation.pointer, this.store.pointer))
          return { operator: undefined, truth: false, operations: [operation] };
        const source = operationOf(this.prepared, operation.pointer);
        return source?.op === 'call' ? this.ofReference(operation, source as Call) : undefined;
      }
      case 'cast':
        return RESIZES.includes(operation.operator) ? extended(operation.value, isBit(operation)) : undefined;
      case 'icmp':
        if (operation.predicate === 'ne' && isZero(operation.right)) return extended(operation.left, true);
        return isBit(operation.left) && this.prepared.source.module.language === 'fortran'
          ? this.through(operation, [operation.left, operation.right], ON_TRUTHS[operation.predicate])
          : undefined;
      case 'binary': {
        const { operator, left, right } = operation,
          truth = (this.chainOf(left) ?? this.chainOf(right))?.truth === true;
        if (operator.endsWith('sub') && this.chainOf(right) !== undefined) return undefined;
        return this.through(operation, [left, right], (truth ? ON_TRUTHS : OPERATORS)[operator]);
      }
      case 'select': {
        const chain = this.extreme(operation.condition, operation.whenTrue, operation.whenFalse);
        return chain && { ...chain, operations: [...chain.operations, operation] };
      }
      case 'extractvalue':
        return extended(operation.aggregate, false);
      case 'insertvalue':
        return this.ofComplex(operation);
      case 'phi':
        return this.ofPhi(operation);
      case 'call': {
        const name = calleeName(operation.callee) ?? '';
        return /^(llvm\.fm(uladd|a)\.|fma[fl]?$)/.test(name)
          ? this.through(operation, operation.args.slice(2), '+')
          : this.through(operation, operation.args, EXTREME.exec(name)?.[1] as Operator | undefined);
      }
      default:
        return undefined;
    }
  }

  chainOf(value: Value): Chain | undefined {
    const operation = operationOf(this.prepared, value);
    if (operation === undefined) return undefined;
    if (!this.chains.has(operation)) this.chains.set(operation, undefined).set(operation, this.derive(operation));
    return this.chains.get(operation);
  }

  /** `if (e > x) x = e;` with nothing else that depends on the test, as the place of a maximum would. */
  guarded(): Chain | undefined {
    const { prepared, store } = this,
      own = indexOf(prepared).blockOf.get(store);
    const branch = own?.predecessors.length === 1 ? this.branchOf(prepared.blocks[own.predecessors[0]]) : undefined;
    if (own === undefined || branch === undefined || own.successors.length !== 1) return undefined;
    const taken = branch.whenTrue === own.index,
      after = prepared.blocks[own.successors[0]];
    const { users } = indexOf(prepared),
      acts = (other: Instruction): boolean =>
        other !== store && (other.op === 'store' || (other.op === 'call' && !users.has(other.result)));
    if ((taken ? branch.whenFalse : branch.whenTrue) !== after.index || after.phis.length > 0) return undefined;
    if (codeOf(own).some(acts)) return undefined;
    const chain = this.extreme(branch.condition, taken ? store.value : undefined, taken ? undefined : store.value);
    return chain && { ...chain, operations: [...chain.operations, branch] };
  }
}

function orderOf({ operator, operations }: Chain): Update['order'] {
  if (operator !== 'min' && operator !== 'max') return undefined;
  const test = operations.find((operation) => operation.op === 'icmp'),
    isWidened = operations.some((operation) => operation.op === 'cast' && operation.operator === 'zext');
  return test && (isWidened || test.predicate.startsWith('u') ? 'unsigned' : 'signed');
}

/** The update that a store ends, with the operations that lead to it from the old value. */
export function chainTo(program: Program, prepared: PreparedFunction, store: Store): Chain | undefined {
  const matcher = new Matcher(program, prepared, store);
  return matcher.chainOf(store.value) ?? matcher.guarded();
}

export function updateOf(program: Program, write: Access): Update | undefined {
  const { frame, instruction } = pointOf(write),
    chain = instruction.op === 'store' ? chainTo(program, frame.prepared, instruction) : undefined;
  if (chain?.operator === undefined) return undefined;
  const own = new Set<Operation>([...chain.operations, instruction]),
    { users } = indexOf(frame.prepared);
  // Clang widens the value of `x++` for a statement's sake, and drops it.
  const matters = (user: Instruction): boolean => !own.has(user) && (user.op !== 'cast' || users.has(user.result));
  return {
    operator: chain.operator,
    order: orderOf(chain),
    captured: chain.operations.some((operation) => users.get((operation as Instruction).result)?.some(matters)),
    includes: (read) => {
      const point = pointOf(read),
        at = point.frame === frame ? point : point.frame.caller;
      return at?.frame === frame && own.has(at.instruction);
    },
  };
}
