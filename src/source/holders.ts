// Names memory by the variable that it is or that holds it, where the path of an access does not.
import type { Base, BaseTable } from '../symbolic/bases.js';
import type { Frame } from '../symbolic/frame.js';
import type { Machine } from '../symbolic/machine.js';
import { isUsers } from './code.js';

/** The variable that is the block, or through which the block is reached. */
export function variableOf(table: BaseTable, start: Base): string | undefined {
  const reached = new Set([start]);
  for (const base of reached) {
    if (isUsers(base.variable)) return base.variable.name;
    if (base !== start && base.parameter !== undefined && base.cell === undefined) return base.family.name?.();
    if (base.cell !== undefined) reached.add(base.cell.holder);
    else for (const holder of table.all()) if (holder.holds.has(base)) reached.add(holder);
    // A descriptor is filled in a temporary, and then copied to its variable.
    if (base.kind === 'stack' && base.made?.frame.source.module.language === 'fortran')
      for (const holder of table.all())
        if ([...holder.holds].some(({ cell }) => cell?.holder === base)) reached.add(holder);
    base.candidates?.forEach((candidate) => reached.add(candidate));
  }
  return start.symbol?.name ?? start.family.name?.();
}

/** What is written as `p->count` is `tally.count` where `p` is known to point to `tally`. */
export function underOwnName(written: string, base: Base, frame: Frame): string {
  const own = base.kind !== 'pointer' && isUsers(base.variable) ? base.variable.name : undefined,
    member = /[.%]|->/.exec(written),
    isRecord = base.variable?.type?.kind === 'record';
  if (own === undefined || written.split(/[.%]|->/)[0] === own) return written;
  if (isRecord && member === null && frame.prepared.valueOf.get(0)?.name === 'this') return written;
  return own + (member === null || !isRecord ? '' : written.slice(member.index).replace(/^->/, '.'));
}

/** Whether the block is a scalar of a function that calls the region's, directly or not. */
export function isCallersScalar({ environment: { host } }: Machine, { kind, made, variable }: Base): boolean {
  if (kind !== 'stack' || host === undefined || variable?.type?.kind !== 'scalar') return false;
  for (let frame = made?.frame; frame !== undefined; frame = frame.caller?.frame)
    if (frame.source === host) return false;
  return true;
}
