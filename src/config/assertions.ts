// Reads assertions, from the config file and from comments:
//
//   // ompcheck-assume: distinct(index), at-most(count, 64), used <= ld

import { parseRelation, quantitiesOf, relationIn } from '../facts/relation.js';
import type { Assertion } from '../model/options.js';
import { readSource } from './source-file.js';

const MARK = 'ompcheck-assume';
const FORMS = {
  distinct: 'distinct(array)',
  increasing: 'increasing(array)',
  disjoint: 'disjoint(p, q)',
  'at-most': 'at-most(array, 64)',
  'distinct-within': 'distinct-within(array, rows)',
  unaliased: 'unaliased(p)',
};
const ALL_FORMS = `${Object.values(FORMS).join(', ')}, or a relation such as 'used <= ld'`;
/** Operands are spelt as findings spell them, which may take one level of brackets: `mesh.nodes()`. */
const CALL = /^([\w-]+)\s*\(((?:[^()]|\([^()]*\))*)\)\s*/;

function parseCall(name: string, list: string): Assertion | string {
  const kind = name.toLowerCase() as keyof typeof FORMS;
  if (!Object.hasOwn(FORMS, kind)) return `'${name}' is not one of ${ALL_FORMS}`;
  const operands = list.split(/,(?![^(]*\))/).map((operand) => operand.trim());
  const fits = operands.length === FORMS[kind].split(',').length && !operands.includes('')
    && (kind !== 'at-most' || /^-?\d+$/.test(operands[1]));
  return fits ? { kind, operands } : `'${name}(${list})' must have the form ${FORMS[kind]}`;
}

function checkRelation(text: string): Assertion | string {
  const quantities = quantitiesOf(parseRelation(text));
  if (quantities.length === 0) return `'${text}' names no variable`;
  if (quantities.filter(({ isEach }) => isEach).length > 1)
    return `'${text}' may speak of the entries of one array only`;
  return { kind: 'relation', operands: [text] };
}

/** The assertion at the start of `text`, and its length. */
function parseOne(text: string): [Assertion | string, number] | undefined {
  const relation = relationIn(text),
    call = CALL.exec(text);
  if (relation !== undefined) return [checkRelation(relation), relation.length];
  return call ? [parseCall(call[1], call[2]), call[0].length] : undefined;
}

/**
 * The assertions at the start of `text`, or what is wrong with them. Words after them are the author's reason, and so
 * is a relation that no comma sets off.
 */
export function parseAssertions(text: string): Assertion[] | string {
  const assertions: Assertion[] = [];
  for (let rest = text.trim(), next = parseOne(rest); next; next = parseOne(rest)) {
    const [assertion, length] = next;
    if (typeof assertion === 'string') return assertion;
    assertions.push(assertion);
    rest = rest.slice(length).trim();
    if (/^[,;]/.test(rest)) rest = rest.slice(1).trim();
    else if (!Object.hasOwn(FORMS, CALL.exec(rest)?.[1] ?? '')) break;
  }
  return assertions.length > 0 ? assertions : `expected one of ${ALL_FORMS}`;
}

/**
 * The assertions in the comments of `files` (absolute paths). Give it headers too, since regions stand in them: the
 * units' dependency lists, or the files that their debug info names. A file that cannot be read is passed over.
 */
export function readAssertions(files: Iterable<string>): { assertions: Assertion[]; warnings: string[] } {
  const assertions: Assertion[] = [];
  const warnings: string[] = [];
  for (const file of [...new Set(files)].sort()) {
    const source = readSource(file, MARK);
    if (!source) continue;
    for (const { line, text } of source.commentsWith(MARK)) {
      const stated = text.slice(text.indexOf(MARK) + MARK.length).replace(/^\s*:/, '');
      // Fortran ignores case, and debug info has its names in lower case.
      const parsed = parseAssertions(source.language === 'c' ? stated : stated.toLowerCase());
      if (typeof parsed === 'string') warnings.push(`${file}:${line}: ${MARK} has no effect: ${parsed}`);
      else assertions.push(...parsed.map((assertion) => ({ ...assertion, file, line })));
    }
  }
  return { assertions, warnings };
}
