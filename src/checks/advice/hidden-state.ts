// Races on memory that the code at fault does not show to be shared: a library's state, packed bits, a callee's static.
import { isFortran } from '../outline.js';
import { directive, type Adviser } from './fault.js';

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

export const calleesStatic: Adviser = ({ write, other, bases, parallelism }) => {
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
  return {
    help: isFortran(write)
      ? `'${name}' is saved, by 'save' or by an initial value, so all threads share it: ` +
        `make it an ordinary local variable that a statement sets, or declare it with ${own}`
      : `'${name}' is static, so all threads share it: make it an ordinary local variable, or declare it with ${own}`,
  };
};
