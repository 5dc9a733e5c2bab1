// How C and Fortran write the operators of the IR.

/** Source text, with the precedence of its outermost operator. A higher one binds tighter. */
export interface Phrase {
  text: string;
  precedence: number;
}

export const ATOMIC = 20;
export const UNARY = 15;

/** For a part that the IR does not give back. */
export const LOST = '…';

const PRECEDENCE = ['?', '||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '+ -', '* / %'];

const OPERATORS: Record<string, string> = {
  add: '+',
  sub: '-',
  mul: '*',
  div: '/',
  rem: '%',
  shl: '<<',
  shr: '>>',
  and: '&',
  or: '|',
  xor: '^',
  eq: '==',
  ne: '!=',
  lt: '<',
  le: '<=',
  gt: '>',
  ge: '>=',
};
const OPPOSITES: Record<string, string> = { '==': '!=', '!=': '==', '<': '>=', '<=': '>', '>': '<=', '>=': '<' };
const FORTRAN_OPERATORS: Record<string, string> = { '!=': '/=', '&&': '.and.', '||': '.or.' };
const FORTRAN_FUNCTIONS: Record<string, string> = {
  '%': 'mod',
  '<<': 'shiftl',
  '>>': 'shiftr',
  '&': 'iand',
  '|': 'ior',
  '^': 'ieor',
};

export const atomic = (text: string): Phrase => ({ text, precedence: ATOMIC });

export function within({ text, precedence }: Phrase, least: number): string {
  return precedence >= least ? text : `(${text})`;
}

/** The IR's name for an operator or predicate may start with a letter for signed, unsigned, float or ordered. */
export function operatorFor(name: string): string | undefined {
  return OPERATORS[name] ?? OPERATORS[name.slice(1)];
}

export function oppositeOf(comparison: string): string {
  return OPPOSITES[comparison];
}

export function infix(left: Phrase, operator: string, right: Phrase, fortran: boolean): Phrase {
  if (fortran && operator in FORTRAN_FUNCTIONS)
    return atomic(`${FORTRAN_FUNCTIONS[operator]}(${left.text}, ${right.text})`);
  if (operator === '+' && /^-\d+$/.test(right.text)) return infix(left, '-', atomic(right.text.slice(1)), fortran);
  const precedence = PRECEDENCE.findIndex((level) => level.split(' ').includes(operator)),
    spelt = (fortran && FORTRAN_OPERATORS[operator]) || operator;
  return { text: `${within(left, precedence)} ${spelt} ${within(right, precedence + 1)}`, precedence };
}

export function negation(phrase: Phrase, fortran: boolean): Phrase {
  return { text: `${fortran ? '.not. ' : '!'}${within(phrase, UNARY)}`, precedence: UNARY };
}
