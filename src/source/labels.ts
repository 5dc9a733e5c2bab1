// An access in the user's words: the variable as the region's function knows it, and the element as its line has it.
import type { Value } from '../ir/syntax.js';
import type { Label } from '../model/steps.js';
import type { Base } from '../symbolic/bases.js';
import type { Frame, Point } from '../symbolic/frame.js';
import type { Machine } from '../symbolic/machine.js';
import { basesOf } from '../symbolic/place.js';
import { operationOf } from './code.js';
import { isCallersScalar, underOwnName, variableOf } from './holders.js';
import { LOST } from './operators.js';
import type { Mention } from './path-reader.js';
import { inFortran, LONGEST_PATH, type Path } from './paths.js';
import { Reader } from './reader.js';
import { userPoint } from './sites.js';
import { variableName } from './symbols.js';

const MOST_DEFINITIONS = 2;
const LONGEST_TEXT = 80;

const isReadable = (text: string): boolean => !text.includes(LOST) && text.length <= LONGEST_TEXT;

interface Operands extends Point {
  values: Value[];
}

/** The operands in the user's code that may name the memory, best first. Inside a library that is the user's call. */
function operandsAt(machine: Machine, at: Point, through: Value | undefined, base?: Base): Operands {
  const { frame, instruction } = userPoint(at, machine.environment.isUserCode);
  if (frame === at.frame) return { frame, instruction, values: through === undefined ? [] : [through] };
  const pointers = instruction.op === 'call' ? instruction.args.filter(({ type }) => type.kind === 'pointer') : [];
  const leadsThere = (pointer: Value): boolean => {
    const term = pointer.kind === 'local' ? frame.values[pointer.index] : undefined;
    return term !== undefined && !Array.isArray(term) && basesOf(term).some(({ family }) => family === base?.family);
  };
  return { frame, instruction, values: [...pointers.filter(leadsThere), ...pointers] };
}

function firstPath(reader: Reader, { instruction, values }: Operands): Path | undefined {
  for (const operand of values) {
    const path = reader.operandsOf(instruction, () => reader.path(operand)),
      self = path?.name === 'this' ? reader.mentions.findLast(({ name }) => name === 'this') : undefined;
    if (path !== undefined) return self ? reader.lifted(path, self.value, LONGEST_PATH) : path;
  }
  return undefined;
}

/** Whether the variable differs between iterations in a way that its name hides. */
function isTelling({ frame, value }: Mention): boolean {
  const term = value.kind === 'local' ? frame.values[value.index] : undefined;
  if (term === undefined || Array.isArray(term) || term.varies === 0) return false;
  // The address of a variable in memory is not its value.
  if (value.kind === 'local' && operationOf(frame.prepared, value)?.op === 'alloca') return false;
  return (
    term.base !== undefined || term.atoms.some((atom) => atom.varies !== 0 && (atom.opaque || atom.kind !== 'variable'))
  );
}

function definitionsOf(machine: Machine, mentions: Mention[]): string[] {
  const definitions: string[] = [],
    pending = [...mentions],
    seen = new Set<string>();
  for (const mention of pending) {
    const { name, frame, value } = mention,
      key = `${frame.id} ${name}`;
    if (definitions.length === MOST_DEFINITIONS) break;
    if (seen.has(key) || name === 'this' || !isTelling(mention)) continue;
    seen.add(key);
    const isComputed = operationOf(frame.prepared, value) !== undefined,
      argument = isComputed ? undefined : new Reader(machine, frame).argumentFor(value, name),
      reader = new Reader(machine, argument?.frame ?? frame);
    if (operationOf(frame.prepared, value)?.op === 'phi' || (!isComputed && argument === undefined)) continue;
    const { text } = argument
        ? reader.operandsOf(frame.caller?.instruction, () => reader.expression(argument.value))
        : reader.definition(value),
      isReference = value.kind === 'local' && isBound(frame, value.index);
    if (!isReadable(text)) continue;
    const shown = isReference ? `*${text}`.replace(/^\*&/, '') : text,
      isStep = !argument && reader.mentions.some((inner) => inner.name === name);
    if (isStep) seen.delete(key);
    else if (shown !== name && shown !== `&${name}`) definitions.push(`${name} = ${shown}`);
    pending.push(...reader.mentions);
  }
  return definitions;
}

function isBound({ prepared }: Frame, local: number): boolean {
  const type = prepared.valueOf.get(local)?.type;
  return type?.kind === 'pointer' && type.reference;
}

function nameIn(frame: Frame, path: Path | undefined): string | undefined {
  if (path?.name === 'this') return undefined;
  return path && frame.source.module.language === 'fortran' ? inFortran(path.name) : path?.name;
}

/** For memory that no variable leads to. */
function describe(path: Path | undefined): string {
  const type = path?.type?.kind === 'record' ? path.type.name : '';
  return type === '' ? 'shared memory' : `the ${type.replace(/<.*/, '')} object`;
}

export function labelOf(machine: Machine, at: Point, through: Value | string | undefined, base: Base): Label {
  if (typeof through === 'string') return { name: through, local: through, definitions: [] };
  const operands = operandsAt(machine, at, through, base),
    { frame } = operands,
    reader = new Reader(machine, frame),
    own = firstPath(reader, operands),
    outer = firstPath(new Reader(machine, frame, 'parameters'), operands);
  const holder = (): string => {
    const name = variableOf(machine.bases, base);
    return name === undefined || name === 'this' ? describe(own) : variableName(name);
  };
  const local = nameIn(frame, own) ?? holder(),
    name = nameIn(frame, outer) ?? local,
    isCommonBlock = base.symbol?.kind === 'variable' && base.symbol.variables().length > 1,
    element = own && reader.element(own);
  return {
    name: isCommonBlock || isCallersScalar(machine, base) ? name : underOwnName(name, base, frame),
    local,
    element: element !== undefined && element !== '*this' && isReadable(element) ? element : undefined,
    definitions: definitionsOf(machine, reader.mentions),
  };
}

/** The names of the values that a load reads: as the region's function knows them, and as the load's own does. */
export function labelsOfValues(machine: Machine, at: Point, through: Value): string[] {
  const operands = operandsAt(machine, at, through),
    { frame } = operands;
  return (['parameters', 'nothing'] as const).flatMap(
    (lifts) => nameIn(frame, firstPath(new Reader(machine, frame, lifts), operands)) ?? [],
  );
}
