// What follows from the user's assertions about the memory at a given access path.
import { isContentFact, type ContentFact, type DataFact } from './fact.js';
import { names, type AccessPath } from './path.js';

/** The facts that hold of the values at the path, each bound to that very path. `spellings` are its other names. */
export function contentsOf(known: readonly DataFact[], spellings: readonly AccessPath[]): ContentFact[] {
  return known.filter(isContentFact).flatMap((fact) => {
    const path = spellings.find((spelling) => names(fact.of, spelling));
    return path === undefined ? [] : [{ ...fact, of: path }];
  });
}

/** Whether what is reached through two pointers is apart. An injective array of pointers has rows that are. */
export function separates(
  known: readonly DataFact[],
  left: readonly AccessPath[],
  right: readonly AccessPath[],
): boolean {
  const among = (operand: AccessPath, spellings: readonly AccessPath[]): boolean =>
    spellings.some((spelling) => names(operand, spelling));
  return known.some((fact) => {
    if (fact.kind === 'unaliased') return among(fact.of, left) !== among(fact.of, right);
    if (fact.kind !== 'disjoint' && fact.kind !== 'injective') return false;
    const [one, other = one] = fact.kind === 'disjoint' ? fact.paths : [fact.of];
    return (among(one, left) && among(other, right)) || (among(other, left) && among(one, right));
  });
}
