// `Map.groupBy`, which Node 20 lacks.

/** Leaves out the items that have no key. */
export function groupBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key | undefined): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (key !== undefined && groups.get(key)?.push(item) === undefined) groups.set(key, [item]);
  }
  return groups;
}
