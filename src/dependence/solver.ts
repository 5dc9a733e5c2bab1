// Decides whether conditions can hold together. isl finds an integer point of the linear part; whatever that point
// gets wrong (a disjunction, a choice, a product, two loads from one address) is split into cases, and so on.
// An empty answer is a proof. A point that gets nothing wrong is a witness.
import { FALSE, type Condition } from '../terms/condition.js';
import { degreeOf, equationsIn, refutedByDigits } from './digits.js';
import type { Properties } from './lemmas.js';
import { Memo } from './memo.js';
import { Search, type Limits } from './search.js';
import type { Valuation } from './valuation.js';

export interface Problem {
  /** What a proof is likely to rest on. */
  essential: readonly Condition[];
  background: readonly Condition[];
  properties?: Properties;
  /** Give up early, because a witness would say no more than not finding a proof does. */
  briefly?: boolean;
}

export type Outcome = { kind: 'none' } | { kind: 'witness'; values: Valuation } | { kind: 'undecided' };

/**
 * Counts the solver's work, so that budgets do not depend on the machine. A large sample counts as several. What is
 * remembered to save work belongs to one `Effort`, so that a check which has its own is not helped by earlier ones.
 */
export interface Effort {
  queries: number;
  samples: number;
}

const NONE: Outcome = { kind: 'none' };
const THOROUGH: Limits = { samples: 800, operations: 8000 },
  PARTIAL: Limits = { samples: 200, operations: 2000 },
  BRIEF: Limits = { samples: 48, operations: 500 };

const NO_PROPERTIES: Properties = () => [];

/** Makes a table that holds one value for each `Effort` and key. */
export function perEffort<Key extends object, Value>(): (effort: Effort, key: Key, make: () => Value) => Value {
  const tables = new WeakMap<Effort, WeakMap<Key, Value>>();
  return (effort, key, make) => {
    let table = tables.get(effort);
    if (table === undefined) tables.set(effort, (table = new WeakMap()));
    let value = table.get(key);
    if (value === undefined) table.set(key, (value = make()));
    return value;
  };
}

const memos = perEffort<Properties, Memo<Outcome>>();

function search(
  { essential, background, properties = NO_PROPERTIES }: Problem,
  limits: Limits,
  effort: Effort,
): Outcome {
  const conditions = [...essential, ...background],
    memo = memos(effort, properties, () => new Memo());
  if (conditions.includes(FALSE) || memo.refutes(conditions)) return NONE;
  const key = `${limits.samples} ${essential.length} ${conditions.map(({ id }) => id).join()}`,
    known = memo.answers.get(key);
  if (known !== undefined) return known;
  const run = new Search(essential, background, properties, limits),
    found = run.run();
  effort.queries++;
  effort.samples += run.cost;
  if (found.kind === 'none') memo.noteCore(conditions.filter((_, at) => ((found.reasons >> BigInt(at)) & 1n) === 1n));
  else memo.answers.set(key, found);
  return found.kind === 'none' ? NONE : found;
}

export function solve(problem: Problem, effort: Effort): Outcome {
  const { essential, briefly = false } = problem;
  if (briefly) return search(problem, BRIEF, effort);
  const equations = equationsIn(essential),
    refutes = (conditions: Condition[]): boolean =>
      search({ ...problem, essential: conditions }, PARTIAL, effort) === NONE;
  if (equations.length === 0) return search(problem, THOROUGH, effort);
  const first = equations.some((equation) => degreeOf(equation) > 2) ? undefined : search(problem, BRIEF, effort);
  if (first !== undefined && first.kind !== 'undecided') return first;
  return refutedByDigits(equations, essential, refutes) ? NONE : search(problem, THOROUGH, effort);
}
