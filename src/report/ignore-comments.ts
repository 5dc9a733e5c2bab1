// Comments that suppress findings:
//
//   hits++;  // ompcheck-ignore[data-race]: an estimate is enough
//
// One covers the statement or directive that it stands on, or the next one when it has its line to itself.

import type { SourceFile, Sources } from '../config/source-file.js';
import type { Finding, Position } from '../model/results.js';
import { RULES } from './report.js';

const MARK = 'ompcheck-ignore';
const FORM = /ompcheck-ignore\s*\[([^\]]*)\]\s*:\s*(\S.*)/;
const OPENING_DIRECTIVE = /^\s*(#\s*pragma\s+|[!c*]\$)omp(?!\s*(end|barrier|taskwait|flush))/i;

interface Ignore {
  rules: string[];
  reason: string;
  first: number;
  last: number;
}

/** Whether the statement on this line goes on in the next. */
function continues({ code, language }: SourceFile, line: number): boolean {
  const text = (code[line - 1] ?? '').trimEnd();
  if (language === 'free-fortran') return text.endsWith('&');
  if (language === 'fixed-fortran') return /^( {5}|[!c*]\$omp)[^\s0]/i.test(code[line] ?? '');
  if (/^\s*#/.test(text) || code[line - 2]?.trimEnd().endsWith('\\')) return text.endsWith('\\');
  if (/[-+*/%=&|^<?,([\\]$/.test(text)) return true;
  return /[^;{}\s]$/.test(text) && /^\s*[-+*/%=&|^<?.][\s=<]/.test(code[line] ?? '');
}

function coveredLines(source: SourceFile, line: number): { first: number; last: number } {
  let first = line;
  while (first < source.code.length && source.code[first - 1].trim() === '') first++;
  let last = first;
  while (continues(source, last)) last++;
  // A directive such as `critical` or `task` belongs to the statement below it.
  if (OPENING_DIRECTIVE.test(source.code[first - 1])) last++;
  while (first > 1 && continues(source, first - 1)) first--;
  return { first, last };
}

export class IgnoreComments {
  private readonly byFile = new Map<string, Ignore[]>();

  constructor(private readonly sources: Sources, private readonly warn: (message: string) => void) {}

  private read(file: string): Ignore[] {
    const source = this.sources.get(file);
    return (source?.commentsWith(MARK) ?? []).flatMap(({ line, text }) => {
      const [, list, reason] = FORM.exec(text) ?? [];
      const rules = list?.split(',').map((rule) => rule.trim());
      const stranger = rules?.find((rule) => !Object.hasOwn(RULES, rule));
      if (rules && stranger === undefined) return { rules, reason: reason.trim(), ...coveredLines(source!, line) };
      const cause = rules ? `there is no rule '${stranger}'` : `write it as '${MARK}[rule]: reason'`;
      this.warn(`${file}:${line}: ${MARK} has no effect: ${cause}`);
      return [];
    });
  }

  /** The reason that a comment gives, on an access, on a call that leads to one, or on the region's directive. */
  reasonFor({ rule, locations, region }: Finding): string | undefined {
    const positions: Position[] = [
      ...locations, ...locations.flatMap(({ stack }) => stack), region, region.wrapper ?? region,
    ];
    for (const { file, line } of positions) {
      if (!this.byFile.has(file)) this.byFile.set(file, this.read(file));
      const ignore = this.byFile.get(file)!
        .find(({ rules, first, last }) => rules.includes(rule) && first <= line && line <= last);
      if (ignore) return ignore.reason;
    }
    return undefined;
  }
}
