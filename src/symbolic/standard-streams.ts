// What calls anywhere in the program do to its streams. They are taken to come before all regions.
//
// Threads may share `std::cout` and its kin only while those are synchronised with C's streams. And once `setvbuf` has
// given a C stream a buffer of the program's, each transfer may write that.
import { calleeName } from '../cfg/callee.js';
import { prepare } from '../cfg/prepare.js';
import type { Call, IrFunction, IrSymbol, Value } from '../ir/syntax.js';
import { BUFFER_SETTERS } from '../library/stdio.js';
import { UNSYNCHRONISING, isSynchronisedStream } from '../library/table.js';
import { isTrue } from '../terms/compare.js';
import { constant } from '../terms/term.js';
import { observe, peek } from './accesses.js';
import type { Point } from './frame.js';
import { useHandle } from './handles.js';
import type { Machine } from './machine.js';
import { POINTER_SIZE } from './place.js';
import { termOf } from './values.js';

const answers = new WeakMap<Machine, Map<IrSymbol, boolean>>();

function callersOf({ environment }: Machine, name: string): readonly IrFunction[] {
  const symbol = environment.external(name);
  return symbol === undefined ? [] : environment.usersOf(symbol);
}

function callsOf(machine: Machine, name: string): { caller: IrFunction; call: Call }[] {
  return callersOf(machine, name).flatMap((caller) =>
    prepare(caller)
      .blocks.flatMap(({ instructions }) => instructions)
      .flatMap((call) => (call.op === 'call' && calleeName(call.callee) === name ? { caller, call } : [])),
  );
}

function turnsSynchronisationOff({ call: { args } }: { call: Call }): boolean {
  return !(args[0].kind === 'int' && args[0].value !== 0n);
}

export function isSafeToShare(machine: Machine, stream: IrSymbol): boolean {
  if (!isSynchronisedStream(stream.name)) return false;
  const known = answers.get(machine) ?? new Map<IrSymbol, boolean>();
  answers.set(machine, known);
  const isSafe =
    known.get(stream) ??
    (!callsOf(machine, UNSYNCHRONISING.all).some(turnsSynchronisationOff) &&
      !UNSYNCHRONISING.one.some((name) => callersOf(machine, name).some((user) => user.references().has(stream.name))));
  known.set(stream, isSafe);
  return isSafe;
}

const bufferings = new WeakMap<Machine, { caller: IrFunction; given: Value }[]>();

/** The writes count as atomic, since the stream's lock keeps them from each other. */
export function touchStreamBuffers(machine: Machine, at: Point): void {
  if (!machine.hooks.observing()) return;
  const calls =
    bufferings.get(machine) ??
    Object.entries(BUFFER_SETTERS).flatMap(([name, arg]) =>
      callsOf(machine, name).map(({ caller, call }) => ({ caller, given: call.args[arg] })),
    );
  bufferings.set(machine, calls);
  for (const [index, { caller, given }] of calls.entries()) {
    const key = `stream buffer ${index}`;
    if (given.kind === 'zero') continue;
    const buffer =
      given.kind === 'local'
        ? machine.freshPointer(at, key, { targets: (facts) => facts.ofLocal(caller, given.index) }, 0)
        : termOf(machine, undefined, given);
    const size = machine.fresh(at, `length of ${key}`, 'unknown', undefined, 1),
      when = isTrue(machine.fresh(at, `has ${key}`, 'unknown', undefined, 0, 1));
    observe(machine, at, buffer, size, true, { through: "a stream's buffer", ordering: 'monotonic', when });
  }
}

/** A program that never names the stream cannot close it, move it or give it a buffer. */
export function useStandardStream(machine: Machine, at: Point, name: string): void {
  const symbol = machine.hooks.observing() ? machine.environment.external(name) : undefined;
  if (symbol === undefined) return;
  const variable = machine.permanent(symbol, false);
  observe(machine, at, variable, constant(POINTER_SIZE), false, { through: name });
  useHandle(machine, at, peek(machine, variable, POINTER_SIZE, true), 'transfers', name);
  touchStreamBuffers(machine, at);
}
