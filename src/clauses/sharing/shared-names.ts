// The variables from outside that a region's own text names, and that its threads share.
import type { IrGlobal, IrSymbol } from '../../ir/syntax.js';
import { namesIn } from '../../openmp/directives.js';
import type { Construct } from '../../openmp/find-constructs.js';
import { isUsers } from '../../source/code.js';
import { describeGlobal } from '../../source/naming.js';
import { linesOf } from '../../source/text.js';
import { directivesOf } from '../directives.js';
import { piecesOf, type Piece } from './code.js';

/** The clauses that read or write the variables that they name. */
const USING_ORIGINAL = ['reduction', 'firstprivate', 'lastprivate', 'linear', 'schedule'];

/** One that is only declared has no debug info. */
function nameInC(symbol: IrGlobal, { position }: Construct): string | undefined {
  const { name, variable, defined } = symbol;
  if (variable?.file === position.file && variable.line > position.line) return undefined;
  if (defined) return describeGlobal(symbol)?.name;
  return /^_ZSt\d+(\w+)$/.test(name) ? name.replace(/^_ZSt\d+/, 'std::') : /^[a-z]\w*$/i.exec(name)?.[0];
}

/**
 * Flang's debug info does not say what a region captures, so the variables of its procedure are looked for in its text.
 */
function namesInFortran(
  region: Construct,
  host: Piece,
  pieces: readonly Piece[],
  globals: readonly IrGlobal[],
): string[] {
  const { file, line } = region.position,
    text = linesOf(host.source.module, file)
      .slice(line, region.lastLine())
      .map((one) => one.replace(/^(\s*!|[c*])\$[\s&]/i, ' '))
      .filter((one) => !/^([*#]|c\s)/i.test(one))
      .map((one) => one.replace(/'[^']*'|"[^"]*"|!.*/g, ''))
      .join('\n');
  const words = new Set(
      text
        .toLowerCase()
        .replace(/%\s*\w+/g, '')
        .match(/\b[a-z]\w*/g),
    ),
    copies = pieces.flatMap(({ body, definitions }) =>
      body.declarations.filter(({ local }) => definitions[local]?.op === 'alloca'),
    );
  const inner = directivesOf(host.source, file).filter((one) => one.line >= line && one.line <= region.lastLine()),
    listed = new Set(inner.flatMap((one) => USING_ORIGINAL.flatMap((clause) => namesIn(one, clause))));
  return [
    ...host.body.declarations.map(({ variable }) => variable.name),
    ...globals.flatMap(({ name }) => /^_Q[MF]\w*E([a-z]\w*)$/.exec(name)?.[1] ?? []),
  ].filter((name) => listed.has(name) || (words.has(name) && !copies.some(({ variable }) => variable.name === name)));
}

export function sharedNamesIn(region: Construct, threadLocals: readonly IrSymbol[]): string[] {
  const all = piecesOf(region.host),
    { module } = region.host,
    isInside = (piece: Piece | undefined): boolean =>
      piece !== undefined && (piece.source === region.body || isInside(piece.parent?.piece));
  const pieces = all.filter(isInside),
    isCopied = ({ name }: IrSymbol): boolean => threadLocals.some((one) => one.name === name);
  const globals = pieces
    .flatMap(({ source }) => [...source.references()].flatMap((name) => module.symbols.get(name) ?? []))
    .filter((symbol): symbol is IrGlobal => symbol.kind === 'variable' && !isCopied(symbol));
  if (module.language === 'fortran') {
    const copied = threadLocals.map(({ name }) => name.replace(/^.*E/, ''));
    return [...new Set(namesInFortran(region, all[0], pieces, globals))].filter((name) => !copied.includes(name));
  }
  const captured = pieces
    .filter(({ directive }) => directive?.line === region.position.line)
    .flatMap(({ body }) => body.declarations.map(({ variable }) => variable))
    .filter(
      (variable) =>
        isUsers(variable) &&
        !variable.artificial &&
        variable.line < region.position.line &&
        variable.type?.kind === 'pointer' &&
        variable.type.reference,
    );
  return [
    ...new Set([...captured.map(({ name }) => name), ...globals.flatMap((symbol) => nameInC(symbol, region) ?? [])]),
  ];
}
