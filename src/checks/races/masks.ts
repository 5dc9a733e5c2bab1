// Sets of positions in a list, as the bits of a `bigint`, so that one operation deals with many pairs at once.

export type Mask = bigint;

/** For each position in a list, a set of others. */
export type Relation = (index: number) => Mask;

export function only(index: number): Mask {
  return 1n << BigInt(index);
}

export function maskWhere<Item>(items: readonly Item[], holds: (item: Item, index: number) => boolean): Mask {
  return BigInt(items.reduceRight((digits, item, index) => digits + (holds(item, index) ? '1' : '0'), '0b0'));
}

/** In ascending order. The mask must not be negative. */
export function* positionsIn(mask: Mask): Generator<number> {
  const digits = mask.toString(2);
  for (let at = digits.lastIndexOf('1'); at >= 0; at = at === 0 ? -1 : digits.lastIndexOf('1', at - 1))
    yield digits.length - 1 - at;
}

/** Relates the positions that have a label in common. */
export function sharingLabel<Label>(labels: readonly (readonly Label[])[]): Relation {
  const bearers = new Map<Label, Mask>();
  for (const [index, own] of labels.entries())
    for (const label of own) bearers.set(label, (bearers.get(label) ?? 0n) | only(index));
  return (index) => labels[index].reduce((mask, label) => mask | (bearers.get(label) ?? 0n), 0n);
}

/** For each bound, the positions whose value is below it. */
function below(values: readonly number[], bounds: readonly number[]): Mask[] {
  const ascending = (numbers: readonly number[]): number[] =>
    [...numbers.keys()].sort((left, right) => numbers[left] - numbers[right] || 0);
  const pending = ascending(values),
    masks = new Array<Mask>(bounds.length);
  let mask = 0n,
    next = 0;
  for (const index of ascending(bounds)) {
    while (next < pending.length && values[pending[next]] < bounds[index]) mask |= only(pending[next++]);
    masks[index] = mask;
  }
  return masks;
}

/** Relates the positions whose closed intervals have no point in common. */
export function disjointIntervals(intervals: readonly (readonly [number, number])[]): Relation {
  const lows = intervals.map(([low]) => low),
    highs = intervals.map(([, high]) => high);
  const negated = (numbers: number[]): number[] => numbers.map((value) => -value);
  const before = below(highs, lows),
    after = below(negated(lows), negated(highs));
  return (index) => before[index] | after[index];
}
