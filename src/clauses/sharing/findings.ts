// The words and the edits for faults in data-sharing clauses.
import type { IrFunction } from '../../ir/syntax.js';
import type { Cure, Finding, FindingLocation } from '../../model/results.js';
import { IN_FORTRAN, type Operator } from '../../model/source.js';
import { constructOf, type Placed } from '../directives.js';

type Addition = Extract<Cure, { kind: 'add-clause' }>;


export interface Fault {
  rule?: Finding['rule'];
  variable: string;
  directive: Placed;
  message: string;
  locations: FindingLocation[];
  /** What the directive has to do with it. */
  note: string;
  help: string;
  /** What would make it no fault. */
  condition?: string;
  cure?: Cure;
}

export function spellOperator({ file }: Placed, operator: Operator): string {
  return (/\.f\w*$/i.test(file) && IN_FORTRAN[operator]) || operator;
}

/** The help and the cure for one clause, in the place of the one that `replaces` names. */
export function withClause(
  { directive, name }: { directive: Placed; name: string },
  why: string,
  clause: Addition['clause'],
  { replaces, operator = '+' }: { replaces?: string; operator?: Operator } = {},
): Pick<Fault, 'help' | 'cure'> {
  const { file, line, column } = directive,
    common = { kind: 'add-clause', directive: { file, line, column }, variable: name, replaces } as const;
  const spelt = `'${clause}(${clause === 'reduction' ? `${spellOperator(directive, operator)}:` : ''}${name})'`;
  return {
    help: `${why}: ${replaces === undefined ? 'add' : 'write'} ${spelt}`,
    cure: clause === 'reduction' ? { ...common, clause, operator } : { ...common, clause },
  };
}

export function findingOf({ directive, rule = 'data-sharing', note, ...fault }: Fault, host: IrFunction): Finding {
  const { file, line, column } = directive;
  return {
    ...fault,
    rule,
    certainty: fault.condition === undefined ? 'definite' : 'possible',
    cause: note,
    region: {
      file,
      line,
      column,
      function: (host.subprogram?.name ?? host.name).replace(/^_QQ/, ''),
      construct: constructOf(directive),
    },
  };
}
