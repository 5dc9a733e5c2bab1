// Reads assertions, from the config file and from comments:
//
//   // ompcheck-assume: distinct(index), at-most(count, 64)

import type { Assertion } from '../model/options.js';
import { readSource } from './source-file.js';

const MARK = 'ompcheck-assume';
const FORMS: Record<Assertion['kind'], string> = {
  distinct: 'distinct(array)', increasing: 'increasing(array)', disjoint: 'disjoint(p, q)',
  'at-most': 'at-most(array, 64)',
};
/** Operands are spelt as findings spell them, which may take one level of brackets: `mesh.nodes()`. */
const CALL = /^([\w-]+)\s*\(((?:[^()]|\([^()]*\))*)\)\s*/;

function parseCall(name: string, list: string): Assertion | string {
  const kind = name.toLowerCase() as Assertion['kind'];
  if (!Object.hasOwn(FORMS, kind)) return `'${name}' is not one of ${Object.values(FORMS).join(', ')}`;
  const operands = list.split(/,(?![^(]*\))/).map((operand) => operand.trim());
  const fits = operands.length === FORMS[kind].split(',').length && !operands.includes('')
    && (kind !== 'at-most' || /^-?\d+$/.test(operands[1]));
  return fits ? { kind, operands } : `'${name}(${list})' must have the form ${FORMS[kind]}`;
}

/** The assertions at the start of `text`, or what is wrong with them. Words after them are the author's reason. */
export function parseAssertions(text: string): Assertion[] | string {
  const assertions: Assertion[] = [];
  for (let rest = text.trim(), call = CALL.exec(rest); call; call = CALL.exec(rest)) {
    const assertion = parseCall(call[1], call[2]);
    if (typeof assertion === 'string') return assertion;
    assertions.push(assertion);
    rest = rest.slice(call[0].length);
    if (/^[,;]/.test(rest)) rest = rest.slice(1).trim();
    else if (!Object.hasOwn(FORMS, CALL.exec(rest)?.[1] ?? '')) break;
  }
  return assertions.length > 0 ? assertions : `expected one of ${Object.values(FORMS).join(', ')}`;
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
