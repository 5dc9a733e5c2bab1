// Whether a new clause is also right where the preprocessor takes other arms than in the configuration that was
// checked. There the variable may not exist, or may be used in a way that the clause would break.

import type { SourceFile } from '../config/source-file.js';
import type { Cure, Position } from '../model/results.js';

/** For each line, the conditions under which it is compiled. An `#else` is known by the conditions before it. */
function conditionsOf({ code }: SourceFile): string[][] {
  let open: string[] = [];
  return code.map((line) => {
    const [, keyword, rest] = /^\s*#\s*(if|el|endif)(.*)/.exec(line) ?? [];
    const condition = rest?.replace(/\s/g, '');
    if (keyword === 'if') open = [...open, condition];
    else if (keyword === 'el') open = [...open.slice(0, -1), `${open.at(-1)} ${condition}`];
    else if (keyword === 'endif') open = open.slice(0, -1);
    return open;
  });
}

const OUTER_BRACE = /^\s*(inline\s+)?(namespace|extern|class|struct)\b[^(){}]*\{/;
const END_OF_PROCEDURE = /^[\s\d]*(end\s*((subroutine|function|program)\b.*)?|contains\s*)$/i;

/** The indices of the first and the last line of the function around a line. It errs towards too many lines. */
function functionAround({ code, language }: SourceFile, line: number): [number, number] {
  let depth = 0;
  const ends = code.map((text, at) => {
    if (language !== 'c') return END_OF_PROCEDURE.test(text);
    const bare = text.replace(/"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'/g, '');
    // The braces around functions do not count. The closing one takes the depth to 0 again.
    const isOuter = depth === 0 && OUTER_BRACE.test(/^\s*\{/.test(bare) ? `${code[at - 1]}{` : bare);
    const braces = bare.replace(/[^{}]/g, '').slice(isOuter ? 1 : 0);
    for (const brace of braces) depth = Math.max(0, depth + (brace === '{' ? 1 : -1));
    return braces.includes('}') && depth === 0;
  });
  const last = ends.indexOf(true, line);
  return [ends.lastIndexOf(true, line) + 1, last < 0 ? code.length : last];
}

/** What speaks against the cure, if anything. `accesses` are places that were compiled in the check. */
export function conflictWithOtherConfigurations(
  source: SourceFile,
  cure: Cure,
  accesses: Position[],
): string | undefined {
  if (cure.kind !== 'add-clause') return undefined;
  const conditions = conditionsOf(source);
  const directive = cure.directive.line - 1;
  const name = /[^:[]+(?=\[|$)/.exec(cure.variable)?.[0] ?? cure.variable;
  const spelt = Buffer.from(name).toString('latin1').replaceAll('$', '\\$');
  const pattern = new RegExp(`(?<![\\w$%.]|->)${spelt}(?![\\w$])`, source.language === 'c' ? '' : 'i');
  const [first, last] = functionAround(source, directive);
  const mentions = source.code.flatMap((text, line) => {
    return line <= last && pattern.test(text.replace(/"[^"]*"/g, '')) ? [line] : [];
  });
  const holdsUnder = (known: string[]) => (line: number) => conditions[line].every((one) => known.includes(one));
  const isAlways = holdsUnder(conditions[directive] ?? []);
  const here = [cure.directive, ...accesses].filter(({ file }) => file === cure.directive.file);
  const wasChecked = holdsUnder(here.flatMap(({ line }) => conditions[line - 1] ?? []));
  const [before, after] = [mentions.filter((line) => line < directive), mentions.filter((line) => line > directive)];
  const own = before.filter((line) => line >= first);
  const declarations = own.length > 0 ? own : before;

  const unseen =
    after.find((line) => !wasChecked(line)) ??
    before.find((line) => !isAlways(line) && /#\s*define|threadprivate/i.test(source.code[line]));
  if (unseen !== undefined) return `line ${unseen + 1} uses '${name}' under an #if, and may need it shared`;
  if (!after.some(isAlways) && !(declarations.length > 0 ? isAlways(declarations[0]) : after.length === 0)) {
    return `'${name}' may only be declared under an #if`;
  }
  // Leaving out an update of a reduction is harmless. Leaving out the write that makes a variable private is not.
  const firstUse = after.at(0);
  const isWriteOptional = firstUse !== undefined && !isAlways(firstUse) && after.some(isAlways);
  return isWriteOptional && cure.clause !== 'reduction' ? `'${name}' is only set under an #if` : undefined;
}
