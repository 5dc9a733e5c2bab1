// The facts about data that the user has vouched for, as far as they cover one region.
import type { Property } from '../../dependence/lemmas.js';
import type { Assertion } from '../../model/options.js';
import type { UninterpretedFunction } from '../../terms/term.js';

/** `index` also names `mesh->index`. */
function names(operand: string, name: string | undefined): boolean {
  if (name === undefined) return false;
  const parts = (text: string): string => `.${text.toLowerCase().replaceAll(/->|%/g, '.')}`;
  return (
    parts(name).endsWith(parts(operand)) &&
    (name.endsWith(operand.split(/->|[.%]/).at(-1) ?? '') || name === name.toLowerCase())
  );
}

export function spellAssertion({ kind, operands }: Pick<Assertion, 'kind' | 'operands'>): string {
  return `${kind}(${operands.join(', ')})`;
}

export function meaningOf({ kind, operands: [name, other] }: Pick<Assertion, 'kind' | 'operands'>): string {
  switch (kind) {
    case 'distinct':
      return `no two entries of '${name}' are equal`;
    case 'increasing':
      return `the entries of '${name}' never decrease`;
    case 'at-most':
      return `no value of '${name}' is above ${other}`;
    case 'disjoint':
      return other === name
        ? `the memory reached through different '${name}' does not overlap`
        : `'${name}' and '${other}' do not overlap`;
  }
}

export function propertyOf({ kind, operands }: Pick<Assertion, 'kind' | 'operands'>): Property[] {
  return kind === 'disjoint' ? [] : [kind === 'at-most' ? { kind, limit: Number(operands[1]) } : { kind }];
}

export function about(assertions: readonly Assertion[], family: UninterpretedFunction): Assertion[] {
  if (assertions.length === 0 || family.pointer) return [];
  const name = family.name?.();
  return assertions.filter(({ kind, operands }) => kind !== 'disjoint' && names(operands[0], name));
}

/** The assertion that keeps apart what is reached through two pointers, or through two entries of one array. */
export function separating(assertions: readonly Assertion[], left: string[], right: string[]): Assertion | undefined {
  const among = (operand: string, spellings: string[]): boolean => spellings.some((name) => names(operand, name));
  return assertions.find(
    ({ kind, operands: [one, other = one] }) =>
      (kind === 'disjoint' || kind === 'distinct') &&
      ((among(one, left) && among(other, right)) || (among(other, left) && among(one, right))),
  );
}
