// Rewrites of what gfortran accepts and flang refuses. None changes which memory a thread accesses, or what orders the
// accesses.

import { isAssignment, type Scope, scopesOf } from './scopes.js';
import { closing, outerOf, plainOf, readStatements, splitList, type Statement, withEdits } from './statements.js';

interface Context {
  statements: Statement[];
  /** All that flang has said of the unit so far. */
  messages: string;
}

/** Gives the new code of a statement, given its code as earlier rewrites have left it. */
type Rewrite = (code: string, at: number, context: Context) => string;

/** The name of a critical section is global to the program, so this is taken out of the IR again. */
export const CRITICAL_SUFFIX = 'ompcheck_critical';

/** flang makes a symbol of the name, which clashes with that of a procedure or a common block. */
const renameCritical: Rewrite = (code, at, { statements, messages }) => {
  if (!statements[at].isDirective || !messages.includes('redefinition of symbol')) return code;
  return code.replace(/^((?:end\s*)?critical\s*\(\s*[\w$]+)/i, `$1${CRITICAL_SUFFIX}`);
};

const REGROUPED: Record<string, RegExp> = { '+': /[-+]/, '-': /[-+]/, '*': /[*/]/ };

/** `t = t + a - b` becomes `t = t + (a - b)`, as gfortran reads it. */
const regroupAtomic: Rewrite = (code, at, { statements }) => {
  const isAtomic = (back: number, words: RegExp): boolean => {
    return !!statements[at - back]?.isDirective && words.test(statements[at - back].plain);
  };
  if (!(isAtomic(1, /^atomic/) || isAtomic(2, /^atomic.*capture/)) || !isAssignment(plainOf(code))) return code;
  const [target, ...rest] = splitList(code, '=');
  const value = rest.join('=');
  const squeezed = (text: string): string => plainOf(text).replace(/\s/g, '');
  const first = /^(.*?)([-+]|\*(?!\*)|\.(?:and|or|eqv|neqv)\.)/.exec(outerOf(plainOf(value)));
  if (!first || squeezed(value.slice(0, first[1].length)) !== squeezed(target)) return code;
  const [{ length }, , operator] = first;
  const operand = value.slice(length);
  const others = outerOf(plainOf(operand)).replace(/(?<=\d\.?[edq])[-+]/g, ' ');
  if (!(REGROUPED[operator]?.test(others) ?? others.includes(operator))) return code;
  // Only operators of the same precedence may follow: `t * a + b` is no update of `t` by one operand.
  if (operator === '*' && /[-+]/.test(others)) return code;
  return operator === '-' ? `${target} = ${target} + (-${operand})` : `${target} = ${target} ${operator} (${operand})`;
};

const HINTS = /[\s,]*\b(allocate|aligned|nontemporal|affinity|order)\s*\(/;

/** Clauses that only tell where memory lies or what would be fast, and `declare simd`, which asks for more code. */
const dropHints: Rewrite = (code, at, context) => {
  if (!context.statements[at].isDirective) return code;
  const plain = plainOf(code);
  if (/^declare\s*simd/.test(plain)) return '';
  const hint = HINTS.exec(outerOf(plain));
  if (!hint || hint.index === 0) return code;
  const end = closing(plain, hint.index + hint[0].length - 1) + 1;
  // It takes away the promise that two static loops are dealt out alike.
  if (hint[1] === 'order' && plain.slice(hint.index, end).includes('unconstrained')) return code;
  return dropHints(`${code.slice(0, hint.index)} ${code.slice(end)}`, at, context);
};

/** Replaces outside quotes only. */
function replaceCode(code: string, pattern: RegExp, replacement: string): string {
  return code.replace(/('[^']*'|"[^"]*")|[^'"]+/g, (part, quoted) => {
    return quoted ? part : part.replace(pattern, replacement);
  });
}

const QUAD_KIND = /\bselected_real_kind\s*\(\s*(?:p\s*=\s*)?(?:19|2\d|3[0-3])\s*(?:,[^()]*)?\)/gi;

/** Where flang has no 128-bit real these names are -1, and it is a user of the module that fails. */
export function namesQuadKind(text: string): boolean {
  return process.arch === 'x64' && (text.search(QUAD_KIND) >= 0 || /\b(real128|c_float128)\b/i.test(text));
}

/** The 80-bit real of x86 takes the same 16 bytes. */
const narrowQuad: Rewrite = (code, at, { statements, messages }) => {
  if (process.arch !== 'x64') return code;
  const replacements: [RegExp, string][] = [
    [QUAD_KIND, '10'],
    [/\breal128\b/gi, 'real80'],
    [/\bc_float128/gi, 'c_long_double'],
  ];
  if (messages.includes('(KIND=16)')) {
    replacements.push(
      [/\b(real|complex)\s*\(\s*(?:kind\s*=\s*)?16\s*\)|\b(real)\s*\*\s*16\b|\b(complex)\s*\*\s*32\b/gi, '$1$2$3(10)'],
      [
        /\b((?:real|cmplx)\s*\((?:[^()]|\([^()]*\))*,\s*kind\s*=|real\s*\((?:[^()]|\([^()]*\))*,)\s*16\s*\)/gi,
        '$1 10)',
      ],
      [/(\d\.\d*|\.\d+|\d\.?e[-+]?\d+)_16\b/gi, '$1_10'],
      [/(?<![\w$])(\d+\.?\d*)q([-+]?\d+)/gi, '$1e$2_10'],
    );
    for (const [, name] of statements[at].plain.matchAll(/(\w+)\s*=\s*16\b(?!\.)/g)) {
      const use = new RegExp(`\\b(real|complex)\\s*\\(\\s*(kind\\s*=\\s*)?${name}\\s*\\)`);
      if (!/\bparameter\b/.test(statements[at].plain) || !statements.some(({ plain }) => use.test(plain))) continue;
      replacements.push([new RegExp(`\\b(${name}\\s*=\\s*)16\\b`, 'gi'), '$1 10']);
    }
  }
  return replacements.reduce((text, [pattern, replacement]) => replaceCode(text, pattern, replacement), code);
};

/** GNU's functions that some flang lacks, by the standard's name for them. */
const STANDARD_NAMES: Record<string, string> = {
  iargc: 'command_argument_count',
  lnblnk: 'len_trim',
  lgamma: 'log_gamma',
  algama: 'log_gamma',
  dlgama: 'log_gamma',
  dgamma: 'gamma',
  ...Object.fromEntries(
    ['j0', 'j1', 'jn', 'y0', 'y1', 'yn'].flatMap((order) => {
      return [
        [`bes${order}`, `bessel_${order}`],
        [`dbes${order}`, `bessel_${order}`],
      ];
    }),
  ),
};
/** The others, by the type with which they are declared as external functions. */
const EXTERNAL_TYPES: Record<string, string> = {
  integer:
    'irand time mclock access system chdir chmod getcwd getuid getgid getpid hostnm ierrno kill link symlnk ' +
    'rename unlink stat lstat fstat fnum fget fgetc fput fputc signal umask',
  'integer(8)': 'time8 mclock8 ftell',
  real: 'rand ran dtime etime secnds second cotan cotand',
  'real(8)': 'dcotan dcotand',
  logical: 'isatty',
  'character(24)': 'ctime fdate ttynam',
};

function undeclaredIn(messages: string): string[] {
  return [...new Set(Array.from(messages.matchAll(/No explicit type declared for '(\w+)'/g), (match) => match[1]))];
}

/** Edits for the scopes that call one of GNU's functions without a declaration of that name. */
function supplyIntrinsics({ statements, messages }: Context, edits: Map<Statement, string>): void {
  const names = undeclaredIn(messages);
  if (names.length === 0) return;
  const scopes = scopesOf(statements);
  const declares = (scope: Scope | undefined, name: string): boolean => {
    return !!scope && (scope.declared.has(name) || declares(scope.parent, name));
  };
  for (const name of names) {
    const type = Object.keys(EXTERNAL_TYPES).find((key) => EXTERNAL_TYPES[key].split(' ').includes(name));
    const call = new RegExp(`(?<!%\\s*|call\\s+)\\b${name}(?=\\s*\\()`, 'gi');
    for (const [statement, scope] of scopes) {
      if (statement.plain.search(call) < 0 || declares(scope, name)) continue;
      if (Object.hasOwn(STANDARD_NAMES, name)) {
        edits.set(statement, replaceCode(edits.get(statement) ?? '', call, STANDARD_NAMES[name]));
      } else if (type) {
        const last = scope.statements.findLast(({ plain }) => /^(use|import|implicit)\b/.test(plain));
        const anchor = last ?? scope.headers.at(-1);
        if (anchor) edits.set(anchor, `${edits.get(anchor)}; ${type}, external :: ${name}`);
        scope.declared.add(name);
      }
    }
  }
}

/** The text with the rewrites that `messages` call for. Without any, only the kinds that flang lacks are replaced. */
export function rewritten(original: string, isFixedForm: boolean, messages: string): string {
  // gfortran takes other compilers' directives for comments. Only `ignore_tkr` bears on what compiles.
  const text = messages ? original.replace(/^([ \t]*!|[c*])(dir|dec)\$(?!\s*ignore_tkr).*/gim, '') : original;
  const context = { statements: readStatements(text, isFixedForm), messages };
  const rewrites = messages ? [renameCritical, regroupAtomic, dropHints, narrowQuad] : [narrowQuad];
  const edits = new Map(
    context.statements.map((statement, at) => {
      return [statement, rewrites.reduce((code, rewrite) => rewrite(code, at, context), statement.code)];
    }),
  );
  supplyIntrinsics(context, edits);
  return withEdits(text, isFixedForm, context.statements, edits);
}
