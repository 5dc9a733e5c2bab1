// The calls that decide two parameters of one activation. Where a caller only passes on two parameters of its own, its
// callers decide in turn, to any depth and round any recursion:
//
//   main:        cycle(x, y)
//   cycle(a, b): smooth(a, b); cycle(b, a)        `a` and `b` may each be `x` or `y`, but never the same one
import type { Arguments, Instance } from './instances.js';

/** Two of the arguments of one call. */
export interface ArgumentPair {
  args: Arguments;
  indices: readonly [number, number];
}

/** With more, the parameters are compared as a whole. */
const mostCalls = 500;

/**
 * Every call to `instances` is covered by one of the pairs, unless there are none. With `anyOffset`, a pointer into
 * the block of a parameter counts as that parameter.
 */
export function decidingPairs(
  instances: readonly Instance[],
  indices: readonly [number, number],
  anyOffset: boolean,
  callsTo: (instance: Instance) => readonly Arguments[],
): ArgumentPair[] {
  const direct = instances.flatMap(callsTo).map((args) => ({ args, indices }));
  if (direct.length > mostCalls) return [];
  const pending: ArgumentPair[] = [...direct];
  const deciding: ArgumentPair[] = [];
  const followed = new Map<Instance, Set<string>>();
  for (const pair of pending) {
    const [left, right] = pair.indices.map((index) => pair.args.passedOn?.(index, anyOffset));
    if (!left || !right) {
      deciding.push(pair);
      continue;
    }
    const seen = followed.get(left.caller) ?? new Set<string>();
    const key = `${left.index} ${right.index}`;
    if (seen.has(key)) continue;
    followed.set(left.caller, seen.add(key));
    for (const args of callsTo(left.caller)) pending.push({ args, indices: [left.index, right.index] });
    if (pending.length > mostCalls) return direct;
  }
  return deciding;
}
