// Is a conflict a definite race? Only if it does not rest on the particular value of anything that we do not know.
import { lockOf } from '../../concurrency/locksets.js';
import { parallelismBit, containersBelow, type Pair } from '../../concurrency/pair.js';
import { remembered } from '../../concurrency/remembered.js';
import type { Effort, Outcome } from '../../dependence/solver.js';
import type { Fact, OrderFact } from '../../facts/fact.js';
import { accessPath } from '../../facts/path.js';
import { containersOf } from '../../model/model.js';
import type { Access, Container, Loop } from '../../model/steps.js';
import { FALSE, and, impliedLiterals, not, testsIn, type Test } from '../../terms/condition.js';
import { variablesIn, variablesOf } from '../../terms/substitute.js';
import { ZERO, isConstant, ofAtom, type UninterpretedFunction, type Term, type Variable } from '../../terms/term.js';
import { ask, type Pending, type Query } from './conflict.js';
import { firstWriteConditions } from './first-write.js';
import { haveLinkedGuards, isBracketed } from './lost-values.js';
import type { Offers } from './offers.js';
import { nameOf } from './premises.js';
import { isUnknown, loopsAround, robustWitness } from './robust-witness.js';

const DEEPEST_RESULT = 4;
/** In steps of the model. */
const NEARBY = 64;

/** Whether the access only happens where the test has found two real numbers equal. */
function comparesReals({ branch: last, guard }: Access, test: Test): boolean {
  let branch = last;
  for (let passed = 0; branch !== undefined && !testsIn(branch.condition).has(test); passed++)
    branch = passed < NEARBY ? branch.previous : undefined;
  if (branch === undefined) return false;
  const [kind, outcome] = branch.kind();
  return kind === 'equal-reals' && and(guard, outcome ? not(branch.condition) : branch.condition) === FALSE;
}

/** The tests of data that decide whether an instance of the access happens, other than the bounds of its loops. */
function dataTests(query: Query, access: Access): { equality: boolean; atoms: Variable[] }[] {
  const bit = parallelismBit(query.pair.parallelism),
    loops = loopsAround(query, access),
    subscript = variablesIn([access.offset]);
  const teams = containersBelow(query.pair.parallelism.container, access).filter(
    (container) => container.kind === 'team',
  );
  return [access, ...teams]
    .flatMap(({ guard }) => [...testsIn(guard)].map((test) => ({ test, guard })))
    .flatMap(({ test, guard }) => {
      const atoms = variablesIn([test.term]).filter((atom) => atom.opaque && atom.varies >= bit);
      // A test on the way to an exit of the loop is no bound. It counts if it limits the subscript.
      const limitsSubscript = variablesIn([test.term]).some((atom) => atom.opaque && subscript.includes(atom)),
        isBound = ({ continues }: Loop): boolean =>
          limitsSubscript ? impliedLiterals(continues).some((one) => one.test === test) : testsIn(continues).has(test);
      const bounds = loops.some((loop) => isBound(loop) && !testsIn(loop.guard).has(test));
      if (atoms.length === 0 || bounds) return [];
      const fails = impliedLiterals(guard).some((literal) => literal.test === test && !literal.positive);
      return [{ equality: (test.equality && !fails) || comparesReals(access, test), atoms }];
    });
}

/** `count++`, a maximum or a temporary is there to be set many times, whatever that depends on. */
function isUpdate(access: Access): boolean {
  return (
    access.writes &&
    access.parent.body
      .slice(Math.max(0, access.index - NEARBY), access.index + NEARBY)
      .some(
        (read) => read.kind === 'access' && !read.writes && read.base === access.base && read.offset === access.offset,
      )
  );
}

/** A recursion tests its parameters for where to stop, which many activations do. */
function isParameter(atom: Variable, access: Access): boolean {
  return containersOf(access).some((outer) => outer.kind === 'recursion' && outer.parameters.includes(ofAtom(atom)));
}

/** What an earlier region has left in a thread's copy of a variable, which may well be the thread's number. */
function isThreadPrivate({ family, args }: Variable): boolean {
  const holder = family.role === 'load' ? args.at(-1)?.base : undefined;
  return (
    holder?.kind === 'variable' && holder.family.role === 'block' && holder.varies !== 0 && holder.args.at(-1) === ZERO
  );
}

/** A number that each thread gets once, from a call or by taking its turn at a variable, may elect one of them. */
function mayElect(atoms: readonly Variable[], { parent, index }: Access, { parallelism }: Pair): boolean {
  const { kind, container } = parallelism;
  if (kind !== 'threads' || atoms.some(({ varies }) => varies >= 2 * container.thread.varies)) return false;
  const drawn = variablesIn(
    parent.body
      .slice(Math.max(0, index - NEARBY), index)
      .flatMap((step) => (step.kind === 'access' && step.writes && lockOf(step) ? (step.value ?? []) : [])),
  );
  const isResult = (atom: Variable, depth: number): boolean => {
    const operands = depth > 0 ? atom.family.operands?.() : undefined;
    if (operands === undefined) return drawn.includes(atom);
    return variablesIn(operands).every((one) => !one.opaque || one.varies === 0 || isResult(one, depth - 1));
  };
  return atoms.every((atom) => isResult(atom, DEEPEST_RESULT));
}

function guardDoubt(query: Query): OrderFact | undefined {
  const { first, second } = query.pair;
  // A condition that was too large to keep may be one that never holds, or never in two threads at once.
  const coarse = [first, second].find(({ guard }) => variablesOf(guard).some(({ family }) => family.isCoarsened));
  if (coarse !== undefined) return { kind: 'exclusive-guards', line: coarse.site.position().line };
  if (haveLinkedGuards(query.pair)) return { kind: 'exclusive-guards', line: first.site.position().line };
  // A test of the very variable that is raced on is part of the race.
  const foreign = (atom: Variable): boolean =>
    ![first, second].some(
      (access) =>
        access.parent.body.length > 0 && (atom.args.at(-1)?.base === access.base || readsOf(access).has(atom.family)),
    );
  const tests = [first, second].flatMap((access) =>
    dataTests(query, access)
      .filter(({ atoms }) => atoms.some(foreign))
      .map((test) => ({ ...test, access })),
  );
  // A thread's result is tested to see whether it is worth adding.
  const stored = variablesIn([first, second].flatMap(({ writes, value }) => (writes && value ? value : [])));
  const singlesOut = tests.some(
    ({ equality, atoms, access }) =>
      atoms.some(isThreadPrivate) ||
      (atoms.every((atom) => foreign(atom) && !stored.includes(atom)) && mayElect(atoms, access, query.pair)) ||
      (equality && !atoms.every((atom) => isParameter(atom, first) || isParameter(atom, second))),
  );
  const isSearch = (): boolean =>
    [first, second].some((one) => isBracketed(one, parallelismBit(query.pair.parallelism)));
  if (
    tests.length === 0 ||
    ([first, second].some(isUpdate) && query.compared.every(isConstant) && !singlesOut && !isSearch())
  )
    return undefined;
  return { kind: 'exclusive-guards', line: tests[0].access.site.position().line };
}

const readsByParent = new WeakMap<Container, Map<Variable, Set<UninterpretedFunction>>>();

/** What reads of the access's own place gave, in the containers around it. */
function readsOf(access: Access): Set<UninterpretedFunction> {
  const known = remembered(readsByParent, access.parent, () => new Map<Variable, Set<UninterpretedFunction>>());
  return remembered(known, access.base, () => findReads(access));
}

function findReads(access: Access): Set<UninterpretedFunction> {
  const values = [];
  for (let container = access.parent; container.kind !== 'root'; container = container.parent) {
    for (const step of container.body)
      if (step.kind === 'access' && step.base === access.base && step.value && !step.writes) values.push(step.value);
  }
  return new Set(values.flatMap(({ atoms }) => atoms.flatMap((atom) => (atom.kind === 'variable' ? atom.family : []))));
}

const unknownsByOffset = new WeakMap<Term, Variable[]>();

/** A quick test: an unknown that differs between instances, and that only one of the addresses has, cannot cancel. */
export function mayBeDefinite({ parallelism, first, second }: Pair): boolean {
  const bit = parallelismBit(parallelism);
  const [ours, theirs] = [first, second].map(({ offset }) =>
    remembered(unknownsByOffset, offset, () => variablesIn([offset]).filter(isUnknown)),
  );
  const cancel = (atoms: Variable[], others: Variable[]): boolean =>
    atoms.every(({ family, varies }) => varies < bit || others.some((other) => other.family === family));
  return cancel(ours, theirs) && cancel(theirs, ours);
}

/** A witness that makes the race definite, unless the refutations have a doubt. */
export function definiteWitness(query: Query, effort: Effort): Outcome | undefined {
  if (!query.hulls && guardDoubt(query) !== undefined) return undefined;
  const outcome = ask(query, effort, robustWitness(query));
  return outcome.kind === 'witness' ? outcome : undefined;
}

/** What is left to say where no assertion would rule the race out. */
function vagueNeed(query: Query, outcome: Outcome): Fact {
  const unknowns = variablesIn(query.compared).filter(isUnknown),
    blamed = unknowns.length > 0 ? unknowns : query.background.flatMap(variablesOf).filter(isUnknown);
  const callee = blamed.find(({ family }) => family.presumed?.why === 'never returns')?.family.name?.(),
    [unsafe] = query.background.flatMap(variablesOf).flatMap(({ family }) => family.unsafeCallee ?? []);
  if (unsafe !== undefined) return { kind: 'thread-safe', callee: unsafe };
  if (callee !== undefined) return { kind: 'never-returns', callee };
  if (outcome.kind === 'witness' && firstWriteConditions(query.pair).length > 0) {
    const { first, second } = query.pair;
    return { kind: 'exclusive-guards', line: (first.writes ? first : second).site.position().line };
  }
  const names = [...new Set(blamed.flatMap(({ family }) => nameOf(family) ?? []))].slice(0, 3);
  const bit = parallelismBit(query.pair.parallelism),
    differByIteration = blamed.some(({ varies }) => varies >= bit);
  if (names.length > 0) return { kind: 'values-separate', of: names.map(accessPath), differByIteration };
  return { kind: unknowns.length > 0 || outcome.kind === 'witness' ? 'index-separates' : 'product-separates' };
}

export function judge(
  query: Query,
  outcome: Outcome,
  doubt: OrderFact | undefined,
  effort: Effort,
  offers: Offers,
): Pending {
  const robustly = robustWitness(query),
    robust =
      outcome.kind === 'witness' && !robustly.every((condition) => outcome.values.condition(condition))
        ? ask(query, effort, robustly)
        : outcome;
  if (robust.kind !== 'witness')
    return {
      certainty: 'possible',
      needs: () => offers.find(query, outcome) ?? [doubt ?? vagueNeed(query, outcome)],
    };
  const open = doubt ?? guardDoubt(query);
  return {
    certainty: open === undefined ? 'definite' : 'possible',
    needs: open && (() => [open]),
    values: robust.values,
  };
}
