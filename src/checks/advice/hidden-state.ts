// Races on memory that the code at fault does not show to be shared: a library's state, packed bits, a callee's static.
import { scheduledAmong } from '../../concurrency/same-thread.js';
import type { Access } from '../../model/steps.js';
import { holds, isFortran } from '../outline.js';
import { directive, usesOf, type Adviser } from './fault.js';
import { isScratch } from './usage.js';

const REENTRANT = new Map([
  ...['strtok', 'strerror', 'localtime', 'gmtime', 'ctime', 'asctime', 'lgamma', 'lgammaf', 'lgammal'].map(
    (name) => [name, `call '${name}_r'`] as const,
  ),
  ['rand', "call 'rand_r' with a seed for each thread"],
  ['srand', "call 'rand_r' with a seed for each thread"],
  ['drand48', "call 'erand48' with a state for each thread"],
  ['lrand48', "call 'nrand48' with a state for each thread"],
  ['mrand48', "call 'jrand48' with a state for each thread"],
  ['putchar_unlocked', "call 'putchar'"],
  ['getchar_unlocked', "call 'getchar'"],
]);

export const libraryState: Adviser = ({ write, bases }) => {
  const callee = bases.source.statefulCalleeOf(write);
  if (callee === undefined) return undefined;
  const cure = REENTRANT.get(callee) ?? 'call it outside the region, or only in critical sections with one name';
  return { help: `'${callee}' keeps one state for all threads: ${cure}` };
};

export const packedBits: Adviser = ({ write, bases, name }) =>
  bases.source.isPackedBit(write)
    ? {
        help:
          `'${name}' packs its elements into words, so writing one rewrites its neighbours: ` +
          `use 'std::vector<char>'`,
      }
    : undefined;

export const calleesStatic: Adviser = ({ write, other, bases, parallelism, loop }) => {
  const variable = bases.source.staticOf(write),
    team = parallelism.kind === 'tasks' ? parallelism.team : parallelism.container;
  const inCallee = write.site.stack(team.kind === 'root' ? undefined : team.site).length > 0;
  if (variable?.local !== true || !inCallee || write.base !== other.base) return undefined;
  const { name } = variable,
    own = directive(write, `threadprivate(${name})`);
  // The caller's static, handed down by its address, is nothing hidden.
  if (
    !write.spelling().through.startsWith(name) ||
    write.site.functionName() === (team.kind === 'root' ? '' : team.site.functionName())
  )
    return undefined;
  // A callee with constructs of its own needs the variable to be shared.
  const uses = usesOf(write, team),
    isTeamwork = (use: Access): boolean => {
      const shared = scheduledAmong(team, use)?.loop;
      return (
        holds(use, 'reduction', 'single', 'master') ||
        (shared !== undefined && bases.source.areInOneFunction(shared, use))
      );
    };
  if (uses.some(isTeamwork)) return undefined;
  const scope = loop ?? (team.kind === 'team' ? team : undefined),
    kept = isFortran(write) ? "saved, by 'save' or by an initial value" : 'static',
    why = `'${name}' is ${kept}, so all threads share it`;
  if (scope === undefined || !isScratch(scope, usesOf(write, scope), bases))
    return { help: `${why}: if each may keep a value of its own between calls, declare it with ${own}` };
  const local = `an ordinary local variable${isFortran(write) ? ' that a statement sets' : ''}`;
  return { help: `${why}: make it ${local}, or declare it with ${own}` };
};
