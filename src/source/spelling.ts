// What the source calls the memory that an instruction touches. Fingerprints are made of the plain names, so those must
// stay as they are; `labels.ts` has the names for readers.
import { calleeName } from '../cfg/callee.js';
import type { NaturalLoop } from '../cfg/prepared.js';
import type { Instruction, Value } from '../ir/syntax.js';
import type { Label, Spelling } from '../model/steps.js';
import type { Base } from '../symbolic/bases.js';
import type { Frame, Point } from '../symbolic/frame.js';
import type { Machine } from '../symbolic/machine.js';
import { termOf } from '../symbolic/values.js';
import { factorsOf } from '../terms/arithmetic.js';
import { variablesIn } from '../terms/substitute.js';
import type { Term } from '../terms/term.js';
import { isUsers } from './code.js';
import { underOwnName, variableOf } from './holders.js';
import { labelOf, labelsOfValues } from './labels.js';
import { inFortran, LONGEST_PATH, Speller, type Path } from './paths.js';
import { userPoint, type IsUserCode } from './sites.js';

function pathAt(
  machine: Machine,
  at: Point,
  through: Value | undefined,
  isUserCode: IsUserCode,
): [Frame, Path | undefined] {
  const { frame, instruction } = userPoint(at, isUserCode),
    speller = new Speller(machine, frame);
  const own = frame === at.frame ? through && speller.path(through) : undefined,
    call = frame.caller?.instruction;
  // A unit has no debug info for the members of a class that another unit constructs.
  if (own?.name === 'this' && frame.caller !== undefined && call?.op === 'call') {
    return [frame.caller.frame, new Speller(machine, frame.caller.frame).accessor(call, LONGEST_PATH)];
  }
  if (frame === at.frame) return [frame, own];
  const object = instruction.op === 'call' ? instruction.args.find(({ type }) => type.kind === 'pointer') : undefined;
  return [frame, object && speller.path(object)];
}

/** A path from a parameter, such as `grid->cells`, as the caller would spell it: `fine->cells`. */
function inCaller(machine: Machine, { caller, source, prepared }: Frame, name: string): string | undefined {
  const [, root, rest] = /^(\w+)(.*)$/.exec(name) ?? [],
    holders = source.module.language === 'fortran' ? prepared.addressOf : prepared.valueOf,
    locals = [...holders].filter(([, variable]) => variable.name === root).map(([local]) => local);
  // A parameter that is assigned to has more than one local, and need not be what was passed.
  if (caller?.instruction.op !== 'call' || locals.length !== 1 || locals[0] >= source.parameters.length)
    return undefined;
  if (calleeName(caller.instruction.callee) !== source.name) return undefined;
  const passed = new Speller(machine, caller.frame).path(caller.instruction.args[locals[0]]);
  return passed && passed.name + rest;
}

/** The names of what a load reads: the best for a reader first, then as the function and each caller have it. */
export function namesOf(machine: Machine, at: Point, through: Value): string[] {
  const [innermost, path] = pathAt(machine, at, through, machine.environment.isUserCode),
    plain: string[] = [];
  for (let frame: Frame | undefined = innermost, name = path?.name; name !== undefined; frame = frame?.caller?.frame) {
    plain.push(at.frame.source.module.language === 'fortran' ? inFortran(name) : name);
    name = frame && inCaller(machine, frame, name);
  }
  return [...new Set([...labelsOfValues(machine, at, through), ...plain])];
}

export function spell(machine: Machine, at: Point, through: Value | string | undefined, base: Base): Spelling {
  const fortran = at.frame.source.module.language === 'fortran';
  let known: Label | undefined;
  const label = (): Label => (known ??= labelOf(machine, at, through, base));
  if (typeof through === 'string') return { name: through, through, subscripts: [], fortran, label };
  const [frame, path] = pathAt(machine, at, through, machine.environment.isUserCode);
  const written =
    (path && fortran ? inFortran(path.name) : path?.name) ?? variableOf(machine.bases, base) ?? 'unnamed memory';
  const subscripts = (path?.subscripts ?? []).map((index) => termOf(machine, frame, index));
  return { name: underOwnName(written, base, frame), through: written, subscripts, fortran, label };
}

function isCollapsed(index: Term): boolean {
  return index.atoms.flatMap(factorsOf).some(({ kind }) => kind === 'quotient' || kind === 'remainder');
}

/** The user's loop variables: the first named values in the loop that follow from its counter. */
export function indicesOf(
  machine: Machine,
  frame: Frame,
  loop: NaturalLoop,
  counter: Term,
  isWorksharing = false,
): { name: string; value: Term }[] {
  const { valueOf, addressOf } = frame.prepared,
    indices = new Map<string, Term>();
  // Flang sets all the indices of a collapsed nest at the directive.
  const isAtDirective = ({ debug }: Instruction): boolean =>
    frame.source.module.language === 'fortran' && debug === loop.header.instructions.at(-1)?.debug;
  for (const block of loop.sequence) {
    if ('header' in block) break;
    for (const instruction of [...block.phis, ...block.instructions]) {
      const stores = instruction.op === 'store' && instruction.pointer.kind === 'local';
      const variable =
        stores && instruction.pointer.kind === 'local'
          ? addressOf.get(instruction.pointer.index)
          : valueOf.get(instruction.result);
      const local = !stores ? instruction.result : instruction.value.kind === 'local' ? instruction.value.index : -1;
      const value =
        frame.valuesInside(loop).get(local) ??
        (stores ? termOf(machine, frame, instruction.value) : frame.values[instruction.result]);
      if (!isUsers(variable) || value === undefined || Array.isArray(value) || value.base !== undefined) continue;
      // The compiler works out the index of a worksharing loop from its own counter, and carries it nowhere.
      if (
        isWorksharing &&
        (instruction.op === 'phi' || !variablesIn([value]).some((atom) => atom === counter.atoms[0]))
      )
        continue;
      const follows =
        (value.varies & counter.varies) !== 0 &&
        (indices.size === 0 ||
          ((variable.artificial || isAtDirective(instruction)) && [value, ...indices.values()].every(isCollapsed)));
      if (follows && !indices.has(variable.name)) indices.set(variable.name, value);
    }
  }
  return [...indices].map(([name, value]) => ({ name, value }));
}
