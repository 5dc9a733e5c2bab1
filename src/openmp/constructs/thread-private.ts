// What memory holds when a team starts. The copies of a `threadprivate` variable are mostly alike, and the checks take
// them to be, unless the value that they are given here says otherwise.
import { calleeName } from '../../cfg/callee.js';
import { prepare } from '../../cfg/prepare.js';
import type { PreparedFunction } from '../../cfg/prepared.js';
import { operandsOf } from '../../ir/operands.js';
import type { IrSymbol, Program, Value } from '../../ir/syntax.js';
import type { Machine } from '../../symbolic/machine.js';
import { addressOf, type Place } from '../../symbolic/place.js';
import { choose, equal } from '../../terms/compare.js';
import { Substitution } from '../../terms/substitute.js';
import { ZERO, isConstant, makeUninterpreted, variable, type Term } from '../../terms/term.js';
import { callsRuntime, operandFor, runtimeNames } from '../abi.js';
import type { TeamRun } from '../builder.js';

const DEEPEST_FORMULA = 4;

function definitionIn({ definitions }: PreparedFunction, value: Value): PreparedFunction['definitions'][number] {
  return value.kind === 'local' ? definitions[value.index] : undefined;
}

function isThreadNumber(prepared: PreparedFunction, value: Value, depth = DEEPEST_FORMULA): boolean {
  const definition = definitionIn(prepared, value);
  if (definition?.op === 'call') return callsRuntime(definition, 'threadNumber');
  if (depth === 0 || definition === undefined || !['binary', 'cast', 'icmp'].includes(definition.op)) return false;
  return operandsOf(definition).some((operand) => isThreadNumber(prepared, operand, depth - 1));
}

/** The variable of which the pointer is this thread's copy. */
function originalOf(prepared: PreparedFunction, pointer: Value): Value | undefined {
  const definition = definitionIn(prepared, pointer);
  if (definition?.op !== 'call') return pointer;
  if (callsRuntime(definition, 'threadPrivate')) return operandFor(definition, 'original');
  return calleeName(definition.callee)?.startsWith('llvm.threadlocal.address') ? definition.args[0] : undefined;
}

const numbered = new WeakMap<Program, Set<IrSymbol>>();

/** The variables that some function sets as in `me = omp_get_thread_num()`. */
function threadNumbersIn(program: Program): Set<IrSymbol> {
  let found = numbered.get(program);
  if (found !== undefined) return found;
  numbered.set(program, (found = new Set()));
  const queries = runtimeNames(({ operation }) => operation === 'threadNumber');
  for (const symbol of program.modules.flatMap(({ symbols }) => [...symbols.values()])) {
    if (symbol.kind !== 'function' || !symbol.defined) continue;
    if (!queries.some((name) => symbol.references().has(name))) continue;
    const prepared = prepare(symbol);
    for (const store of prepared.blocks.flatMap(({ instructions }) => instructions)) {
      if (store.op !== 'store' || !isThreadNumber(prepared, store.value)) continue;
      const original = originalOf(prepared, store.pointer);
      if (original?.kind === 'global') found.add(program.resolve(original.module, original.name));
    }
  }
  return found;
}

export function startingValue(machine: Machine, { entry, team }: TeamRun, place: Place, size: number): Term {
  const valueAt = (address: Term): Term => machine.lookup.valueAt(entry, address, { size, isPointer: false });
  const own = valueAt(addressOf(place)),
    { symbol } = machine.bases.of(place.base);
  if (symbol === undefined || isConstant(own) || (place.base.varies & team.thread.varies) === 0) return own;
  // Without `copyin`, what the serial code assigned is in the first thread's copy alone.
  const asFirst = new Substitution([[team.thread, ZERO]]),
    first = valueAt(asFirst.term(addressOf(place))),
    isFirst = equal(team.thread, ZERO);
  if (first !== asFirst.term(own)) return choose(isFirst, first, own);
  return threadNumbersIn(machine.environment.program).has(symbol)
    ? choose(isFirst, variable(makeUninterpreted('unknown')), own)
    : own;
}
