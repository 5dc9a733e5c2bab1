// What holds for the parameters of every activation of a recursive function. If no call ever widens the range
// `lo .. hi` that it passes on, the whole subtree below a call stays within that call's range.
import { containersOf, stepsIn } from '../model/model.js';
import type { Recursion, RecursiveCall } from '../model/steps.js';
import { all, nonNegative, not, type Condition } from '../terms/condition.js';
import { ZERO, add, subtract, type Term } from '../terms/term.js';
import { perEffort, solve, type Effort } from './solver.js';

/** A coefficient for each parameter. */
type Form = number[];

function apply(form: Form, values: Term[]): Term {
  return form.reduce((sum, coefficient, index) => add(sum, values[index], coefficient), ZERO);
}

/** Each moving parameter, and each end `start + size * count` of a range that two of them may describe. */
function candidates(recursion: Recursion): Form[] {
  const { parameters, args } = recursion;
  const moving = parameters.flatMap((parameter, index) =>
    parameter !== args[index] && parameter.base === args[index].base ? [index] : [],
  );
  const form = (...entries: [number, number][]): Form => parameters.map((_, index) => new Map(entries).get(index) ?? 0);
  const sizes = new Set(
    [...stepsIn(recursion)].flatMap((step) => (step.kind === 'access' ? step.offset.coefficients.map(Math.abs) : [])),
  );
  const counts = moving.filter((index) => parameters[index].base === undefined);
  const ends = moving.flatMap((start) =>
    counts
      .filter((count) => count !== start)
      .flatMap((count) =>
        (parameters[start].base === undefined ? [1] : [...sizes].slice(0, 6)).map((size) =>
          form([start, 1], [count, size]),
        ),
      ),
  );
  return [...moving.map((index) => form([index, 1])), ...ends].flatMap((one) => [
    one,
    one.map((coefficient) => -coefficient),
  ]);
}

function callsOf(recursion: Recursion): (RecursiveCall | Recursion)[] {
  return [...stepsIn(recursion)].flatMap((step) => {
    const nested = step.kind === 'recursion' && step.nested && step.outer === recursion;
    return nested || (step.kind === 'recursive-call' && step.target === recursion)
      ? [step as RecursiveCall | Recursion]
      : [];
  });
}

function findInvariant(recursion: Recursion, effort: Effort): Condition {
  const { parameters, args } = recursion,
    calls = callsOf(recursion);
  const grown = (form: Form, values: Term[]): Condition =>
    nonNegative(subtract(apply(form, values), apply(form, args)));
  // Houdini: assume them all, drop those that some call breaks, and repeat.
  let forms = candidates(recursion);
  for (let before = -1; before !== forms.length;) {
    before = forms.length;
    const assumed = forms.map((form) => grown(form, parameters));
    forms = forms.filter((form) =>
      calls.every((call) => {
        const loops = containersOf(call).flatMap((loop) => (loop.kind === 'loop' ? [loop.domain] : []));
        const broken = not(grown(form, call.args));
        return solve({ essential: [broken], background: [call.guard, ...assumed, ...loops] }, effort).kind === 'none';
      }),
    );
  }
  return all(forms.map((form) => grown(form, parameters)));
}

const known = perEffort<Recursion, Condition>();

export function invariantOf(recursion: Recursion, effort: Effort): Condition {
  return known(effort, recursion, () => findInvariant(recursion, effort));
}
