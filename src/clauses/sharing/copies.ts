// The copies of variables that clauses and the implicit rules make, each with its directive and its original.
import { calleeName } from '../../cfg/callee.js';
import type { DebugVariable } from '../../ir/debug-info.js';
import type { Declaration, Instruction, IrFunction } from '../../ir/syntax.js';
import { isTargetBody } from '../../openmp/abi.js';
import { namesIn } from '../../openmp/directives.js';
import { isUsers } from '../../source/code.js';
import { linesOf } from '../../source/text.js';
import { directivesOf, isDirectiveLine, type Placed } from '../directives.js';
import type { Piece, Root, Use } from './code.js';

/** In lines. */
const LONGEST_DIRECTIVE = 24;

const PRIVATISING = ['private', 'firstprivate', 'lastprivate', 'reduction', 'linear', 'in_reduction'];

/** A name for a variable in one piece of a function. */
export interface Binding {
  piece: Piece;
  root: Root;
  /** Where the construct that makes the copy is started, in that piece. */
  start: Pick<Use, 'block' | 'order'>;
}

export interface Copy {
  name: string;
  variable: DebugVariable;
  piece: Piece;
  /** The local that is its address. For an array that flang keeps on the heap, that is the address of the data. */
  local: number;
  descriptor: number | undefined;
  isScalar: boolean;
  directive: Placed;
  /** The clauses that name it. There are none where a rule or a `default` clause makes the copy. */
  clauses: string[];
  startsUnset: boolean;
  /** All, and those that the source's statements make. */
  uses: readonly Use[];
  ownUses: Use[];
  /** The names that the original has, from the piece of the copy outwards. The last one is its declaration. */
  originals: Binding[];
}

export function isLoop({ words }: Placed): boolean {
  return ['for', 'do', 'simd', 'distribute', 'taskloop', 'sections'].some((word) => words.has(word));
}

/** Flang gives a private array a descriptor, and data that it allocates on the line of the declaration. */
function dataOf(piece: Piece, descriptor: number, depth = 4): number | undefined {
  for (const { instruction } of depth > 0 ? piece.usesOf(descriptor) : []) {
    if (instruction.op === 'call' && calleeName(instruction.callee)?.startsWith('llvm.memcpy')) {
      const [to, from] = instruction.args.map((argument) => piece.rootOf(argument));
      const data = to === descriptor && typeof from === 'number' ? dataOf(piece, from, depth - 1) : undefined;
      if (data !== undefined) return data;
    }
    let part = instruction.op === 'store' ? piece.definitionOf(instruction.value) : undefined;
    for (; part?.op === 'insertvalue'; part = piece.definitionOf(part.aggregate)) {
      const made = part.indices[0] === 0 ? (piece.definitionOf(part.value) as Instruction | undefined) : undefined;
      if (made?.op === 'alloca' || (made?.op === 'call' && calleeName(made.callee) === 'malloc')) return made.result;
      const holder = made?.op === 'load' ? piece.rootOf(made.pointer) : undefined;
      if (typeof holder === 'number') return dataOf(piece, holder, depth - 1);
    }
  }
  return undefined;
}

function isReference({ type }: DebugVariable): boolean {
  return type?.kind === 'pointer' && type.reference;
}

/** Clang hands a construct a scalar's value as a parameter, and a task the addresses of its copies through a call. */
function isHandedIn(piece: Piece, local: number): boolean {
  const definition = piece.definitions[local];
  if (piece.parent === undefined) return false;
  if (definition?.op === 'load')
    return piece.usesOf(piece.rootOf(definition.pointer) ?? -1).some(({ instruction }) => instruction.op === 'call');
  const first = piece.usesOf(local).at(0)?.instruction;
  return first?.op === 'store' && first.value.kind === 'local' && first.value.index < piece.source.parameters.length;
}

/** Whether the declaration may be that of a copy, and not of a variable of the source or of a name for a shared one. */
function mayBeCopy(piece: Piece, declaration: Declaration): boolean {
  const { local, variable, block } = declaration,
    { module, subprogram } = piece.source,
    isMade = piece.definitions[local]?.op === 'alloca';
  if (isReference(variable) || variable.name === 'this') return false;
  if (module.language !== 'fortran') return (isMade && variable.artificial) || isHandedIn(piece, local);
  if (!isMade || piece.parent !== undefined) return isMade;
  const first = piece.body.declarations.find((other) => other.variable.name === variable.name);
  return first !== declaration || (block > 0 && variable.line < (subprogram?.line ?? 0));
}

function clausesNaming(directive: Placed, name: string): string[] {
  return PRIVATISING.filter((clause) => namesIn(directive, clause).includes(name));
}

/** The statement that starts a loop. */
interface LoopHeader {
  line: number;
  index: string;
  declaresIndex: boolean;
  bounds: string;
}

export function loopHeaderOf(source: IrFunction, directive: Placed): LoopHeader | undefined {
  const lines = isLoop(directive)
      ? linesOf(source.module, directive.file).slice(directive.line, directive.line + LONGEST_DIRECTIVE)
      : [],
    at = lines.findIndex(
      (text, number) =>
        /^\s*(\w+\s*:\s*)?(do|for)\b/i.test(text) &&
        !isDirectiveLine(source, directive.file, directive.line + number + 1),
    );
  const header = /(?:for\s*\(\s*(\w[\w:\s]*\s)?|do\b[\s\d,]*)(\w+)\s*=([^{!;]*;?[^;{!]*)/i.exec(lines[at] ?? '');
  return header && !directive.words.has('sections')
    ? { line: directive.line + at + 1, index: header[2], declaresIndex: header[1] !== undefined, bounds: header[3] }
    : undefined;
}

function isIndexOf({ source }: Piece, directive: Placed, name: string): boolean {
  const header = loopHeaderOf(source, directive);
  return header?.declaresIndex === false && header.index.toLowerCase() === name.toLowerCase();
}

type Origin = Pick<Copy, 'directive' | 'clauses' | 'startsUnset'>;

function originOf(piece: Piece, { variable, local }: Declaration, file: string, firstUse: number): Origin | undefined {
  const { name, artificial } = variable,
    top = piece.directive?.line ?? piece.source.subprogram?.line ?? 0;
  const around = directivesOf(piece.source, file).filter(
    (one) =>
      one.line >= top &&
      one.line <= firstUse &&
      one.name !== 'end' &&
      (artificial || variable.file !== file || variable.line < one.line),
  );
  for (const directive of around.toReversed()) {
    const clauses = clausesNaming(directive, name),
      startsUnset = clauses.every((clause) => clause === 'private' || clause === 'lastprivate');
    if (clauses.length > 0) return { directive, clauses, startsUnset };
    if (isIndexOf(piece, directive, name)) return { directive, clauses, startsUnset: false };
  }
  const directive = around.find(({ line }) => line === piece.directive?.line);
  if (directive?.words.get('default') === 'private') return { directive, clauses: [], startsUnset: true };
  if (namesIn(directive, 'map').includes(name)) return undefined;
  const isImplicit = directive !== undefined && (directive.name === 'task' || isTargetBody(piece.source.name));
  return isImplicit && (isHandedIn(piece, local) || directive.name === 'task')
    ? { directive, clauses: [], startsUnset: false }
    : undefined;
}

/** The address that a declaration names. Clang keeps that of a shared variable in a slot of its own. */
function rootsOf(piece: Piece, { local, variable }: Declaration): Root[] {
  if (!isReference(variable)) return [local];
  return piece.usesOf(local).flatMap(({ kind, instruction }) => (kind === 'reads' ? instruction.result : []));
}

function originalsOf(copy: Declaration, own: Piece, first: Use, directive: Placed): Binding[] {
  const { name, line, artificial } = copy.variable,
    found: Binding[] = [],
    { module } = own.source;
  const places: Omit<Binding, 'root'>[] = [{ piece: own, start: first }];
  for (const { piece } of places) if (piece.parent !== undefined) places.push(piece.parent);
  for (const place of places) {
    const declaration = place.piece.body.declarations.findLast(
      (other) =>
        other.holds === 'address' &&
        other.variable.name === name &&
        !mayBeCopy(place.piece, other) &&
        (artificial ? other.variable.line < directive.line : other.variable.line === line),
    );
    if (declaration === undefined) continue;
    found.push(...rootsOf(place.piece, declaration).map((root) => ({ ...place, root })));
    const isMade = place.piece.definitions[declaration.local]?.op === 'alloca' && !isReference(declaration.variable);
    if (isMade || place.piece.parent === undefined) return found;
  }
  const host = places[places.length - 1],
    global = [...host.piece.source.references()].find((one) => {
      const symbol = one.includes(name) ? module.symbols.get(one) : undefined;
      return symbol?.kind === 'variable' && (symbol.variable?.name ?? one) === name;
    });
  return global === undefined ? [] : [...found, ...places.map((place) => ({ ...place, root: global }))];
}

export function copiesIn(piece: Piece): Copy[] {
  const { module, subprogram } = piece.source,
    file = piece.directive?.file ?? subprogram?.file;
  if (file === undefined) return [];
  const loaded = (piece.body.slots ?? []).flatMap(({ local, variable }) =>
    piece
      .usesOf(local)
      .flatMap(({ kind, instruction, block }): Declaration[] =>
        kind === 'reads' ? [{ local: instruction.result, variable, block, holds: 'address' }] : [],
      ),
  );
  const declared = piece.body.declarations.map((one) => {
    const made = piece.definitions[one.local],
      root = made?.op === 'phi' ? piece.rootOf({ kind: 'local', index: one.local, type: made.type }) : undefined;
    return typeof root === 'number' ? { ...one, local: root } : one;
  });
  return [...declared, ...loaded].flatMap((declaration): Copy[] => {
    const { variable, holds } = declaration;
    if (holds !== 'address' || !isUsers(variable) || !mayBeCopy(piece, declaration)) return [];
    const uses = piece.usesOf(declaration.local),
      isOwn = ({ line }: Use): boolean =>
        line > 0 && line !== variable.line && !isDirectiveLine(piece.source, file, line);
    const ownUses = uses.filter(isOwn),
      firstUse = Math.min(...ownUses.map(({ line }) => line));
    const origin = ownUses.length > 0 ? originOf(piece, declaration, file, firstUse) : undefined;
    if (origin === undefined) return [];
    const made = piece.definitions[declaration.local],
      hasDescriptor =
        module.language === 'fortran' &&
        made?.op === 'alloca' &&
        made.allocated.kind === 'struct' &&
        variable.type?.kind !== 'record' &&
        variable.type?.kind !== 'scalar';
    const local = hasDescriptor ? dataOf(piece, declaration.local) : declaration.local;
    if (local === undefined) return [];
    const isScalar = !hasDescriptor && (variable.type?.kind === 'scalar' || variable.type?.kind === 'pointer'),
      originals = originalsOf(declaration, piece, ownUses[0], origin.directive);
    return [
      {
        ...origin,
        name: variable.name,
        variable,
        piece,
        local,
        descriptor: hasDescriptor ? declaration.local : undefined,
        isScalar,
        uses,
        ownUses,
        originals,
      },
    ];
  });
}
