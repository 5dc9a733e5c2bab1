// Tells comments from code in C, C++ and Fortran. OpenMP directives and `!$` lines count as code.

export type Language = 'c' | 'free-fortran' | 'fixed-fortran';

export interface Comment {
  line: number;
  text: string;
}

export interface SplitSource {
  /** The lines, with each comment replaced by as many spaces. */
  code: string[];
  /** One entry for each line of each comment. */
  comments: Comment[];
}

export function languageOf(file: string): Language {
  if (/\.(f|for|ftn|fpp|f77)$/i.test(file)) return 'fixed-fortran';
  return /\.f(90|95|03|08|18|23)$/i.test(file) ? 'free-fortran' : 'c';
}

/** Literals are matched too, since what looks like a comment inside one is none. */
const C_TOKENS = new RegExp([
  /\/\/[^\n]*(?:(?<=\\)\n[^\n]*)*/,
  /\/\*[^]*?(?:\*\/|$)/,
  /\b(?:u8|[uUL])?R"([^\s()\\]{0,16})\([^]*?\)\1"/,
  /"[^"\\\n]*(?:\\[^][^"\\\n]*)*"/,
  // Numbers come before characters for the sake of digit separators: 1'000.
  /\b\d(?:'?\w)*/,
  /'(?:[^'\\\n]|\\[^]){1,16}'/,
].map((pattern) => pattern.source).join('|'), 'g');

function splitC(lines: string[]): SplitSource {
  const text = lines.join('\n');
  const comments: Comment[] = [];
  let line = 1;
  let lineEnd = lines[0].length;
  const code = text.replace(C_TOKENS, (token: string, _delimiter: string, offset: number) => {
    if (token[0] !== '/') return token;
    while (offset > lineEnd) lineEnd += lines[line++].length + 1;
    const body = token[1] === '*' ? token.slice(2).replace(/\*\/$/, '') : token.slice(2);
    body.split('\n').forEach((part, index) => comments.push({ line: line + index, text: part }));
    return token.replace(/[^\n]+/g, (part) => ' '.repeat(part.length));
  });
  return { code: code.split('\n'), comments };
}

/** Where the comment of a Fortran line starts, or -1. */
function fortranCommentStart(line: string, fixed: boolean): number {
  const sentinel = (fixed ? /^(?:[c*]|\s*!)\$(?:omp|(?=[\s\d&]))/i : /^\s*!\$(?:omp|(?=[\s&]))/i).exec(line);
  if (fixed && !sentinel && /^[c*]/i.test(line)) return 0;
  // In fixed form, any character in column 6 marks a continuation.
  const from = fixed && /^(?: {5}|[c*!]\$omp)\S/i.test(line) ? 6 : sentinel?.[0].length ?? 0;
  const before = /^[^!'"]*(?:(?:'[^']*'|"[^"]*")[^!'"]*)*(?=!)/.exec(line.slice(from));
  return before ? from + before[0].length : -1;
}

function splitFortran(lines: string[], fixed: boolean): SplitSource {
  const comments: Comment[] = [];
  const code = lines.map((line, index) => {
    const start = fortranCommentStart(line, fixed);
    if (start < 0) return line;
    comments.push({ line: index + 1, text: line.slice(start + 1) });
    return line.slice(0, start).padEnd(line.length);
  });
  return { code, comments };
}

export function splitComments(lines: string[], language: Language): SplitSource {
  return language === 'c' ? splitC(lines) : splitFortran(lines, language === 'fixed-fortran');
}
