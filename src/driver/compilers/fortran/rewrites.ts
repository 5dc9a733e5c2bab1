// Rewrites of what gfortran accepts and flang refuses. None changes which memory a thread accesses, or what orders the
// accesses.

import { isAssignment, type Scope, scopesOf } from './scopes.js';
import { closing, outerOf, plainOf, readStatements, splitList, type Statement, withEdits } from './statements.js';

interface Context {
  file: string;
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

/** In a rewritten statement, starts a further line that counts as the same one. */
export const SAME_LINE = '\0';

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
  if (/^(declare\s*simd|nothing$)/.test(plain)) return '';
  const hint = HINTS.exec(outerOf(plain));
  if (!hint || hint.index === 0) return code;
  const end = closing(plain, hint.index + hint[0].length - 1) + 1;
  // It takes away the promise that two static loops are dealt out alike.
  if (hint[1] === 'order' && plain.slice(hint.index, end).includes('unconstrained')) return code;
  return dropHints(`${code.slice(0, hint.index)} ${code.slice(end)}`, at, context);
};

/** The standard defines a `taskwait` with dependences as an empty task that is run at once. */
const taskwaitAsTask: Rewrite = (code, at, { statements }) => {
  const clauses = statements[at].isDirective ? /^taskwait\s*(depend.*)/i.exec(code)?.[1] : undefined;
  if (clauses === undefined || /\bnowait\b/i.test(clauses)) return code;
  return `task if(.false.) ${clauses}${SAME_LINE}!$omp end task`;
};

/** The standard makes the index of an implied `do` private, but flang wants it listed under `default(none)`. */
const listImpliedIndices: Rewrite = (code, at, { statements, messages }) => {
  const hasDefault = ({ plain, isDirective }: Statement): boolean => isDirective && /default\s*\(\s*none/.test(plain);
  if (!hasDefault(statements[at])) return code;
  const next = statements.findIndex((other, index) => index > at && hasDefault(other));
  const transfers = statements.slice(at, next < 0 ? undefined : next).filter(({ plain }) => {
    return /\b(read|write|print)\b/.test(plain);
  });
  const indices = quotedIn(messages, /DEFAULT\(NONE\) clause requires that '(\w+)'/g).filter((name) => {
    const isIndex = transfers.some(({ plain }) => new RegExp(`,\\s*${name}\\s*=[^=]`).test(plain));
    return isIndex && !new RegExp(`\\b${name}\\b`).test(statements[at].plain);
  });
  return indices.length > 0 ? `${code} private(${indices.join()})` : code;
};

const spellXor: Rewrite = (code, _, { messages }) => {
  return messages.includes('No operator .XOR.') ? replaceCode(code, /\.xor\./gi, '.neqv.') : code;
};

/** Old code declares `a(1)` and reaches beyond it. The subscript keeps its value, but is no constant to flang. */
const hideSubscripts: Rewrite = (code, at, { file, statements, messages }) => {
  const errors = messages.includes(' bound ')
    ? messages.matchAll(/^(.+):(\d+):\d+: error: subscript (-?\d+) is/gim)
    : [];
  const here = [...errors].filter(([, where, line]) => where === file && statements[at].lines.includes(+line - 1));
  return [...new Set(here.map((error) => error[3]))].reduce((text, subscript) => {
    const hidden = `merge(${subscript}, ${subscript}, command_argument_count() > 0)`;
    return replaceCode(text, new RegExp(`(?<=[(,]\\s*)${subscript}(?=\\s*[,)])`, 'g'), hidden);
  }, code);
};

const dropUnknownIntrinsics: Rewrite = (code, _, { messages }) => {
  const list = /^intrinsic\b\s*(?:::)?(.*)/i.exec(code)?.[1];
  if (list === undefined || isAssignment(plainOf(code))) return code;
  const unknown = quotedIn(messages, /'(\w+)' is not a known intrinsic/g);
  const known = splitList(list).filter((name) => !unknown.includes(name.toLowerCase()));
  return known.length === splitList(list).length ? code : known.length > 0 ? `intrinsic ${known.join()}` : '';
};

function quotedIn(messages: string, pattern: RegExp): string[] {
  return [...new Set(Array.from(messages.matchAll(pattern), (match) => match[1]))];
}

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

const undeclaredIn = (messages: string): string[] => quotedIn(messages, /No explicit type declared for '(\w+)'/g);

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

const REWRITES = [
  renameCritical,
  regroupAtomic,
  dropHints,
  taskwaitAsTask,
  listImpliedIndices,
  spellXor,
  hideSubscripts,
  dropUnknownIntrinsics,
  narrowQuad,
];

/** Rewrites the lines that are no statements. */
function outsideStatements(text: string, messages: string): string {
  const inMacro = (macro: string): string =>
    undeclaredIn(messages).reduce((body, name) => {
      if (!Object.hasOwn(STANDARD_NAMES, name)) return body;
      return replaceCode(body, new RegExp(`\\b${name}(?=\\s*\\()`, 'gi'), STANDARD_NAMES[name]);
    }, macro);
  // gfortran takes other compilers' directives for comments. Only `ignore_tkr` bears on what compiles.
  return text
    .replace(/^([ \t]*!|[c*])(dir|dec)\$(?!\s*ignore_tkr).*/gim, '')
    .replace(/^[ \t]*#[ \t]*define(?:.*\\\n)*.*/gm, inMacro);
}

/** The text with the rewrites that `messages` call for. Without any, only the kinds that flang lacks are replaced. */
export function rewritten(file: string, original: string, isFixedForm: boolean, messages: string): string {
  const text = messages ? outsideStatements(original, messages) : original;
  const context = { file, statements: readStatements(text, isFixedForm), messages };
  const rewrites = messages ? REWRITES : [narrowQuad];
  const edits = new Map(
    context.statements.map((statement, at) => {
      return [statement, rewrites.reduce((code, rewrite) => rewrite(code, at, context), statement.code)];
    }),
  );
  supplyIntrinsics(context, edits);
  return withEdits(text, isFixedForm, context.statements, edits);
}
