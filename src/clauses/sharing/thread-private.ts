// A `threadprivate` variable that only the initial thread has set, and that the other threads of a team read.
import { isOutlined, type CallGraph } from '../../cfg/call-graph.js';
import { calleeName } from '../../cfg/callee.js';
import type { Instruction, IrFunction, IrGlobal, Value } from '../../ir/syntax.js';
import type { Team } from '../../model/steps.js';
import { callsRuntime } from '../../openmp/abi.js';
import { namesIn } from '../../openmp/directives.js';
import { pointOf } from '../../source/sites.js';
import { hostOf } from '../../source/code.js';
import { less } from '../../terms/compare.js';
import { TRUE } from '../../terms/condition.js';
import { variablesOf } from '../../terms/substitute.js';
import { ZERO, isConstant, subtract } from '../../terms/term.js';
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

/**
 * The functions that may write the variable outside all regions. There are none to speak of if a region of another
 * function may write it, since the threads' copies can then hold anything when the host starts.
 */
export function serialWritersOf(symbol: IrGlobal, host: IrFunction, graph: CallGraph): IrFunction[] {
  const isForeign = (one: IrFunction): boolean =>
      graph.isAddressTaken(one) || (isOutlined(one) && graph.hostOf(one) !== host),
    runsAlone = (user: IrFunction): boolean => {
      const serial = new Set(isOutlined(user) ? [] : [user]);
      for (const callee of serial)
        for (const caller of graph.callersOf(callee)) if (!isOutlined(caller)) serial.add(caller);
      return [...serial].some((one) => graph.callersOf(one).length === 0);
    };
  const users = graph.usersOf(symbol),
    isSetElsewhere = users.some((user) => [...graph.ancestorsOf([user])].some(isForeign) && mayWrite(user, symbol));
  return isSetElsewhere ? [] : users.filter((user) => runsAlone(user) && mayWrite(user, symbol));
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

/** As `allocated(a)` does, whose look at the descriptor is no access of the model. */
function testsOwnCopy({ guard, step }: AccessEvent): boolean {
  return variablesOf(guard).some(({ args }) => args.at(-1)?.base === step.base);
}

function teamOf({ levels }: AccessEvent): Team | undefined {
  return levels.map(({ container }) => container).find((container) => container.kind === 'team');
}

/** `unset` says that a thread reads a copy which it has not set, but that no write to the original is in sight. */
export function missingCopyin(flows: Flows, symbol: IrGlobal, host: IrFunction): Fault | 'unset' | undefined {
  const storage = flows.storageAt(flows.built.machine.permanent(symbol, true), symbol.size),
    accesses = storage ? flows.accessesTo(storage) : [];
  // A thread that looks whether its copy is set expects that it may not be.
  if (!storage || accesses.some((event) => teamOf(event) !== undefined && isOnlyComparedWith(event.step, ZERO)))
    return undefined;
  const serial = accesses.filter((event) => event.step.writes && teamOf(event) === undefined),
    isOwn = (team: Team | undefined): team is Team =>
      team?.construct === 'parallel' && team.most?.max !== 1 && hostOf(pointOf(team).frame).source === host;
  let outcome: 'unset' | undefined;
  for (const read of flows.readsOf(storage, -1, -1, (event) => isOwn(teamOf(event)))) {
    const team = teamOf(read),
      directive = team && directiveAt(host, team.site.position()),
      write = serial.findLast(
        ({ index, step }) =>
          index < read.index &&
          !(isConstant(subtract(step.offset, read.step.offset)) && step.offset !== read.step.offset),
      );
    if (team === undefined || directive === undefined || (write && storesInitialValue(write, symbol))) continue;
    if (testsOwnCopy(read)) continue;
    const needs = [less(ZERO, team.thread), write?.guard ?? TRUE];
    if (
      !flows.isUnwritten(
        read,
        flows
          .writersOf(storage, read)
          .filter(({ levels }) => levels.some(({ container }) => container.kind === 'team')),
        { needs },
      )
    )
      continue;
    outcome = 'unset';
    if (write === undefined) continue;
    const { name } = read.step.spelling(),
      variable = /^\w+/.exec(symbol.variable?.type?.size === symbol.size ? symbol.variable.name : name)?.[0] ?? name;
    return {
      variable,
      directive,
      message: `the threadprivate '${variable}' is read in threads that have not set it`,
      locations: [accessAt(read.step), accessAt(write.step, "this write goes to the initial thread's copy alone")],
      note: "no 'copyin' clause names it",
      ...withClause({ directive, name: variable }, "to give all threads the initial thread's value", 'copyin'),
    };
  }
  return outcome;
}
