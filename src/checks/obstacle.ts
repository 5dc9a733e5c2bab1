// Puts what could not be analysed in the user's terms, and says what to do about it.
import type { CallFact } from '../facts/fact.js';
import type { Bases } from '../model/model.js';
import type { SourceCall, SourceFunction } from '../model/source.js';
import type { AssumedEffect, Step, UnmodelledEffect } from '../model/steps.js';

export interface Obstacle {
  reason: string;
  help: string;
}

export const EXPLORE = 'try --explore, which runs the program on small teams';

export function located(reason: string, step: Step): string {
  const { file, line } = step.site.position();
  return line === 0 ? reason : `${reason} (${file.slice(file.lastIndexOf('/') + 1)}:${line})`;
}

/** The row of the config for a function that only reads. The user knows better what it writes. */
function rowFor({ name, symbol, pointers }: SourceFunction): string {
  const reads = pointers.map((index) => `{ "arg": ${index} }`).join(', '),
    row = `${JSON.stringify(symbol)}: ${reads === '' ? '{}' : `{ "reads": [${reads}] }`}`;
  const premise =
    reads === '' ? 'is thread-safe' : 'is thread-safe and only reads its arguments (else list them under "writes")';
  return `if '${name}' ${premise}, add this to "functions" in ompcheck.json: ${row}`;
}

function reasonFor({ kind, name, callee }: SourceCall, given: string): string {
  if (kind === 'virtual')
    return `a call of the virtual method${name ? ` '${name}'` : ''} may go to a function that is not known`;
  if (kind === 'pointer' && name !== undefined)
    return `a call through a pointer, '${name}', may go to a function that is not known`;
  if (callee === undefined) return given;
  if (kind === 'directive' && given.includes(callee.symbol)) return `'${name}' is not modelled`;
  return given.replace(`'${callee.symbol}'`, `'${callee.name}'`);
}

/** No row can stand for the region's own function, the host. */
function helpFor({ kind, name, callee, within }: SourceCall, isInHost: boolean): string {
  const around = isInHost ? '' : `; or ${rowFor(within)}`;
  if (kind === 'virtual')
    return `add the sources that create the object and override ${name ? `'${name}'` : 'the method'}${around}`;
  if (kind === 'pointer') return `add the sources that set ${name ? `'${name}'` : 'the pointer'}${around}`;
  if (callee === undefined || kind === 'directive' || callee.symbol.startsWith('_Fortran')) return EXPLORE + around;
  return `${kind === 'external' ? `add the source of '${callee.name}'` : EXPLORE}; or ${rowFor(callee)}`;
}

export function obstacleOf(effect: UnmodelledEffect, start: Step | undefined, { source }: Bases): Obstacle {
  const found = source.callAt(effect),
    isIndirect = found?.kind === 'virtual' || found?.kind === 'pointer';
  // The target of an indirect call may be known, and itself be the obstacle.
  const call: SourceCall | undefined =
    isIndirect && !effect.reason.startsWith('a call through a pointer')
      ? { kind: 'defined', within: found.within }
      : found;
  if (call === undefined || effect.site === start?.site)
    return { reason: located(effect.reason, effect), help: EXPLORE };
  const isInHost = start === undefined ? effect.site.stack().length === 0 : source.areInOneFunction(effect, start);
  return { reason: located(reasonFor(call, effect.reason), effect), help: helpFor(call, isInHost) };
}

/** A C++ function with no body is only known by its mangled name. */
export function inUsersTerms(step: AssumedEffect, { source }: Bases): CallFact {
  const { fact } = step,
    callee = fact.kind === 'harmless-call' && fact.callee.startsWith('_Z') ? source.callAt(step)?.callee : undefined;
  return callee === undefined ? fact : { kind: 'harmless-call', callee: callee.name };
}
