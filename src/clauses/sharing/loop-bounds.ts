// A loop whose bounds name a variable that its own directive makes private. Clang and flang take the bounds from the
// original, so the IR shows nothing, but gcc takes them from the copy.
import { callsRuntime } from '../../openmp/abi.js';
import { namesIn } from '../../openmp/directives.js';
import { locationOf } from '../../source/lines.js';
import { linesOf } from '../../source/text.js';
import { directivesOf } from '../directives.js';
import type { Piece } from './code.js';
import { loopHeaderOf } from './copies.js';
import { withClause, type Fault } from './findings.js';

function loopLinesIn({ source, body }: Piece): (number | undefined)[] {
  const starts = body.blocks.flatMap(({ instructions }) =>
    instructions.filter((one) => callsRuntime(one, 'beginStatic', 'beginDynamic')),
  );
  return starts.map((start) => locationOf(source, start)?.line);
}

export function privateBoundsIn(pieces: readonly Piece[]): Fault[] {
  const [{ source }] = pieces,
    file = source.subprogram?.file,
    lines = new Set(pieces.flatMap((piece) => [piece.directive?.line, ...loopLinesIn(piece)]));
  return (file === undefined ? [] : directivesOf(source, file)).flatMap((directive) => {
    const names = lines.has(directive.line) ? namesIn(directive, 'private') : [],
      header = names.length > 0 ? loopHeaderOf(source, directive) : undefined;
    if (header === undefined) return [];
    const fold = (text: string): string => (source.module.language === 'fortran' ? text.toLowerCase() : text),
      words: string[] = fold(header.bounds).match(/(?<![\w.%]|->)[a-z_]\w*/gi) ?? [];
    return names
      .filter((name) => words.includes(name) && name !== fold(header.index))
      .map((name): Fault => {
        const column = fold(linesOf(source.module, directive.file)[header.line - 1]).lastIndexOf(name) + 1;
        return {
          variable: name,
          directive,
          message: `the loop's bounds read '${name}', whose private copy is not set`,
          locations: [{ file: directive.file, line: header.line, column, access: 'read', stack: [] }],
          note: "its 'private' clause makes the copy",
          condition: 'the compiler takes the bounds from the original, as clang does and gcc does not',
          ...withClause({ directive, name }, 'to start each copy from the value before the construct', 'firstprivate', {
            replaces: 'private',
          }),
        };
      });
  });
}
