// Reads Fortran text as statements, and writes it back with some of them replaced. Every statement stays on the line
// on which it began, so that what flang says about a copy also holds for the original.

export interface Statement {
  /** Without comments, continuation marks and label. Of an OpenMP directive, what follows its sentinel. */
  code: string;
  /** `code` in lower case and with blanks inside its quotes, for matching. */
  plain: string;
  label: string;
  isDirective: boolean;
  /** The indices of its lines. Statements that `;` separates share the list. */
  lines: number[];
}

interface Line {
  code: string;
  label: string;
  isDirective: boolean;
  /** In fixed form, this line goes on from the one before. */
  continues: boolean;
}

export function plainOf(code: string): string {
  return code
    .replace(/'[^']*'|"[^"]*"/g, (text) => text[0] + ' '.repeat(text.length - 2) + text[0])
    .replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** The index of the bracket that closes the one at `open`, or the text's length. */
export function closing(plain: string, open: number): number {
  for (let at = open, depth = 0; at < plain.length; at++) {
    if ('(['.includes(plain[at])) depth++;
    else if (')]'.includes(plain[at]) && --depth === 0) return at;
  }
  return plain.length;
}

/** `plain` with blanks inside its outermost brackets. */
export function outerOf(plain: string): string {
  let outer = '';
  for (let at = 0; at < plain.length; at++) {
    outer += plain[at];
    if (!'(['.includes(plain[at])) continue;
    const end = closing(plain, at);
    outer += ' '.repeat(end - at - 1);
    at = end - 1;
  }
  return outer;
}

/** Splits at the separators that are outside all brackets and quotes. */
export function splitList(code: string, separator = ','): string[] {
  let at = 0;
  return outerOf(plainOf(code))
    .split(separator)
    .map(({ length }) => code.slice(at, (at += length + separator.length) - separator.length).trim());
}

function fixedLine(text: string): Line | undefined {
  const directive = /^[!c*]\$omp(.?)(.*)/i.exec(text);
  if (directive) return { code: directive[2], label: '', isDirective: true, continues: /[^\s0]/.test(directive[1]) };
  const line = text.replace(/^[!c*]\$(?=[\s\d])/i, '  ');
  if (/^([c*d#]|\s*$|(?! {5}!)\s*[!#])/i.test(line)) return undefined;
  const [, label, mark, code] = /^([ \d]{0,5})\t([1-9]?)(.*)/.exec(line) ?? /^(.{0,5})(.?)(.*)/.exec(line) ?? [];
  return { code, label: label.replace(/\s/g, ''), isDirective: false, continues: /[^\s0]/.test(mark) };
}

function freeLine(text: string): Line | undefined {
  const [, sentinel = '', code = ''] = /^(\s*!\$(?:omp)?(?=[\s&]))?(.*)/i.exec(text) ?? [];
  if (/^\s*([!#]|$)/.test(code)) return undefined;
  return { code, label: '', isDirective: /omp$/i.test(sentinel), continues: false };
}

export function readStatements(text: string, isFixedForm: boolean): Statement[] {
  const joined: (Line & { lines: number[] })[] = [];
  let isOpen = false;
  let isInMacro = false;
  text.split('\n').forEach((physical, index) => {
    const wasInMacro = isInMacro;
    isInMacro = (isInMacro || /^\s*#/.test(physical)) && physical.endsWith('\\');
    const line = wasInMacro ? undefined : (isFixedForm ? fixedLine : freeLine)(physical);
    if (!line) return;
    let last = joined.at(-1);
    if (last && (isOpen || line.continues)) last.code += isOpen ? ` ${line.code}`.replace(/^\s*&/, '') : line.code;
    else joined.push((last = { ...line, lines: [] }));
    last.lines.push(index);
    // A quote that is still open goes on in the next line, and a `!` after it starts no comment.
    const [code] = /^(?:[^!'"]+|'[^']*'?|"[^"]*"?)*/.exec(last.code) ?? [''];
    isOpen = !isFixedForm && /&\s*$/.test(code);
    last.code = isOpen ? code.replace(/&\s*$/, '') : code;
  });
  return joined.flatMap(({ code: all, label: fixedLabel, isDirective, lines }) =>
    splitList(all, ';').flatMap((part, at) => {
      const [, label = at === 0 ? fixedLabel : '', code] = /^(?:(\d+)\s+)?([^]*)/.exec(part) ?? [];
      return code ? [{ code, plain: plainOf(code), label, isDirective, lines }] : [];
    }),
  );
}

/** `edits` has new code for some of the text's `statements`; an empty string removes one. */
export function withEdits(
  text: string,
  isFixedForm: boolean,
  statements: Statement[],
  edits: Map<Statement, string>,
): string {
  const physical = text.split('\n');
  const changed = new Map<number[], Statement[]>();
  for (const statement of statements) {
    if ((edits.get(statement) ?? statement.code) !== statement.code) changed.set(statement.lines, []);
  }
  for (const statement of statements) changed.get(statement.lines)?.push(statement);
  for (const [lines, group] of changed) {
    const parts = group.flatMap((statement, at) => {
      const { label, isDirective } = statement;
      const code = (edits.get(statement) ?? statement.code) || (label && 'continue');
      const lead = isDirective ? '!$omp' : label.padEnd(isFixedForm && at === 0 ? 5 : 0);
      return code ? [`${lead} ${code}`] : [];
    });
    for (const line of lines) physical[line] = '';
    physical[lines[0]] = parts.join(';').replace(/^ {0,5}(?=[a-z])/i, '      ');
  }
  return physical.join('\n');
}
