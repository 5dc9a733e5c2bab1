// Why a region has its verdict, as plain data.
import { groupBy } from './group-by.js';

interface Place {
  file: string;
  line: number;
  column: number;
}

export interface ExplainedFact {
  fact: string;
  source: 'asserted' | 'proved';
  /** The argument that proves it, and the code that makes it true. */
  by?: string;
  at?: Place;
}

export interface ExplainedObject {
  /** In quotes. The members of one struct are one object. */
  name: string;
  /** Its first write. */
  at: Place;
  state: (typeof STATES)[number];
  /** What keeps its accesses apart, or those of them that are. */
  reasons: string[];
  facts: ExplainedFact[];
}

export interface Explanation {
  /** The calls of the region's function that it was checked from. With none, it was checked for any caller. */
  calls: (Place & { function: string })[];
  objects: ExplainedObject[];
  /** What the region's own function leaves open and its callers settle. */
  settled: string[];
  /** The last line of the region's text. */
  lastLine?: number;
}

/** Worst first. */
const STATES = ['race', 'possible-race', 'unknown', 'race-free'] as const;

function distinct<Item>(items: Item[], keyOf: (item: Item) => string = JSON.stringify): Item[] {
  return [...groupBy(items, (item) => keyOf(item)).values()].map(([first]) => first);
}

/** One for each name. */
export function joinObjects(objects: ExplainedObject[]): ExplainedObject[] {
  return [...groupBy(objects, ({ name }) => name).values()].map((alike) => ({
    ...alike[0],
    state: STATES.find((state) => alike.some((object) => object.state === state)) ?? 'race-free',
    reasons: distinct(alike.flatMap(({ reasons }) => reasons)),
    facts: distinct(
      alike.flatMap(({ facts }) => facts),
      ({ fact }) => fact,
    ),
  }));
}

/** For a region that is checked in several contexts. */
export function joinExplanations(
  left: Explanation | undefined,
  right: Explanation | undefined,
): Explanation | undefined {
  if (left === undefined || right === undefined) return left ?? right;
  return {
    ...left,
    calls: distinct([...left.calls, ...right.calls]),
    objects: joinObjects([...left.objects, ...right.objects]),
    settled: distinct([...left.settled, ...right.settled]),
  };
}
