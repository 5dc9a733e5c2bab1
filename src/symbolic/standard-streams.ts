// Threads may share `std::cout` and its kin only while those are synchronised with C's streams. A call anywhere in the
// program that ends this is taken to come before all regions.
import { calleeName } from '../cfg/callee.js';
import type { IrFunction, IrSymbol } from '../ir/syntax.js';
import { UNSYNCHRONISING, isSynchronisedStream } from '../library/table.js';
import type { Machine } from './machine.js';

const answers = new WeakMap<Machine, Map<IrSymbol, boolean>>();

function callersOf({ environment }: Machine, name: string): readonly IrFunction[] {
  const symbol = environment.external(name);
  return symbol === undefined ? [] : environment.usersOf(symbol);
}

function turnsSynchronisationOff(caller: IrFunction): boolean {
  return caller
    .body()
    .blocks.some(({ instructions }) =>
      instructions.some(
        (call) =>
          call.op === 'call' &&
          calleeName(call.callee) === UNSYNCHRONISING.all &&
          !(call.args[0].kind === 'int' && call.args[0].value !== 0n),
      ),
    );
}

export function isSafeToShare(machine: Machine, stream: IrSymbol): boolean {
  if (!isSynchronisedStream(stream.name)) return false;
  const known = answers.get(machine) ?? new Map<IrSymbol, boolean>();
  answers.set(machine, known);
  const isSafe =
    known.get(stream) ??
    (!callersOf(machine, UNSYNCHRONISING.all).some(turnsSynchronisationOff) &&
      !UNSYNCHRONISING.one.some((name) => callersOf(machine, name).some((user) => user.references().has(stream.name))));
  known.set(stream, isSafe);
  return isSafe;
}
