// A `threadprivate` variable that only the initial thread has set, and that the other threads of a team read.
import { isOutlined, type CallGraph } from '../../cfg/call-graph.js';
import { calleeName } from '../../cfg/callee.js';
import type { Instruction, IrFunction, IrGlobal, Value } from '../../ir/syntax.js';
import { callsRuntime } from '../../openmp/abi.js';
import { namesIn } from '../../openmp/directives.js';
import { pointOf } from '../../source/sites.js';
import { hostOf } from '../../source/code.js';
import { less } from '../../terms/compare.js';
import { ZERO, isConstant } from '../../terms/term.js';
import { directiveAt, directivesOf } from '../directives.js';
import { isOnlyComparedWith } from '../reads.js';
import { accessAt } from '../setting.js';
import { Piece, type Use } from './code.js';
import { withClause, type Fault } from './findings.js';
import type { AccessEvent, Flows } from './flows.js';

function isThreadsCopy(call: Instruction): boolean {
  return (
    callsRuntime(call, 'threadPrivate') ||
    (call.op === 'call' && /^(llvm\.threadlocal\.address|_ZTW)/.test(calleeName(call.callee) ?? ''))
  );
}

function mayWrite(user: IrFunction, { name }: IrGlobal): boolean {
  const piece = new Piece(user),
    throughCopy = (use: Use): readonly Use[] =>
      isThreadsCopy(use.instruction) ? piece.usesOf(use.instruction.result) : [use];
  return piece
    .usesOf(name)
    .flatMap(throughCopy)
    .some(({ kind }) => kind !== 'reads');
}

export interface Setters {
  /** The functions that may write the variable outside all regions. */
  serial: IrFunction[];
  /** Whether a region of another function may, so that the threads' copies can hold anything when the host starts. */
  isSetElsewhere: boolean;
}

export function settersOf(symbol: IrGlobal, host: IrFunction, graph: CallGraph): Setters {
  const writers = graph.usersOf(symbol).filter((user) => mayWrite(user, symbol));
  const isForeign = (one: IrFunction): boolean =>
    graph.isAddressTaken(one) || (isOutlined(one) && graph.hostOf(one) !== host);
  return {
    serial: writers.filter((writer) => !isOutlined(writer)),
    isSetElsewhere: [...graph.ancestorsOf(writers)].some(isForeign),
  };
}

/** C++'s `thread_local` variables are meant to differ. */
export function isThreadPrivate({ variable, module }: IrGlobal, host: IrFunction): boolean {
  if (module.language === 'fortran') return true;
  const files = [variable?.file, host.subprogram?.file].filter((file) => file !== undefined);
  return (
    variable !== undefined &&
    files
      .flatMap((file) => directivesOf(host, file))
      .some((one) => namesIn(one, 'threadprivate').includes(variable.name))
  );
}

/** The other threads' copies start with that value too. */
function storesInitialValue({ step }: AccessEvent, { initializer }: IrGlobal): boolean {
  const { instruction } = pointOf(step),
    numberOf = (value: Value | undefined): number | undefined =>
      value?.kind === 'zero' ? 0 : value?.kind === 'int' || value?.kind === 'float' ? Number(value.value) : undefined;
  const stored = instruction.op === 'store' ? numberOf(instruction.value) : undefined;
  return (stored ?? (step.value && isConstant(step.value) ? step.value.constant : NaN)) === numberOf(initializer);
}

export function missingCopyin(
  flows: Flows,
  symbol: IrGlobal,
  host: IrFunction,
  mayBeHidden: boolean,
): Fault | undefined {
  const { machine } = flows.built,
    storage = flows.storageAt(machine.permanent(symbol, true), symbol.size);
  if (storage === undefined) return undefined;
  const teamOf = ({ levels }: AccessEvent): AccessEvent['levels'][number]['container'] | undefined =>
    levels.find(({ container }) => container.kind === 'team')?.container;
  // A thread that looks whether its copy is set expects that it may not be.
  if (flows.accessesTo(storage).some((event) => teamOf(event) !== undefined && isOnlyComparedWith(event.step, ZERO)))
    return undefined;
  const serial = flows.accessesTo(storage).filter((event) => event.step.writes && teamOf(event) === undefined);
  for (const read of serial.length > 0
    ? flows.readsOf(storage, -1, serial[0].index, (event) => teamOf(event) !== undefined)
    : []) {
    const team = teamOf(read);
    if (
      team?.kind !== 'team' ||
      team.construct !== 'parallel' ||
      team.most?.max === 1 ||
      hostOf(pointOf(team).frame).source !== host
    )
      continue;
    const write = serial.findLast(
      ({ index, step }) =>
        index < read.index &&
        (step.offset === read.step.offset || !isConstant(step.offset) || !isConstant(read.step.offset)),
    );
    const directive = directiveAt(host, team.site.position());
    if (write === undefined || directive === undefined || storesInitialValue(write, symbol)) continue;
    const writers = flows.writersOf(storage, read, mayBeHidden);
    if (!flows.isUnwritten(read, writers, undefined, [less(ZERO, team.thread), write.guard])) continue;
    const { name } = read.step.spelling(),
      variable = /^\w+/.exec(symbol.variable?.type?.size === symbol.size ? symbol.variable.name : name)?.[0] ?? name;
    return {
      variable,
      directive,
      message: `the threadprivate '${variable}' is read in threads that have not set it`,
      locations: [accessAt(read.step), accessAt(write.step, "this write goes to the initial thread's copy alone")],
      note: "this region has no 'copyin' clause for it",
      ...withClause({ directive, name: variable }, "to give all threads the initial thread's value", 'copyin'),
    };
  }
  return undefined;
}
