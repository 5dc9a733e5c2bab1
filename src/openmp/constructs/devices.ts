// Kernels and maps. A kernel is evaluated as the function that the host calls when a launch fails, so there is one copy
// of memory. The model of a whole function gets a step for each directive, from which the rule `data-mapping` tells the
// copies apart. In a region, what a map copies is an access.
import type { DeviceStep, MapItem } from '../../model/steps.js';
import { observe, peek, poke } from '../../symbolic/accesses.js';
import type { CallPoint } from '../../symbolic/hooks.js';
import { POINTER_SIZE, placeOf } from '../../symbolic/place.js';
import { asTerm } from '../../symbolic/values.js';
import type { Symbolic } from '../../symbolic/frame.js';
import { isTrue, less } from '../../terms/compare.js';
import { FALSE, TRUE, and, type Condition } from '../../terms/condition.js';
import { ONE, UNDEFINED, ZERO, isConstant, shift, subtract, variable, type Term } from '../../terms/term.js';
import type { Value } from '../../ir/syntax.js';
import { runtimeNames } from '../abi.js';
import { MapType, KERNEL_ARGUMENTS, nameInMapText } from '../map-types.js';
import type { Builder, DeviceCall, Handler, Handlers, MapList } from '../builder.js';

type Action = DeviceStep['action'];

function initializerAt({ machine }: Builder, address: Term): Value | undefined {
  const [base] = machine.bases.pointedToBy(address),
    symbol = address.base === undefined ? undefined : base.symbol;
  return symbol?.kind === 'variable' ? symbol.initializer : undefined;
}

/** The flags are read from the constant itself, since a term cannot hold all of their bits. */
function typesOf(builder: Builder, { types, count }: MapList): number[] | undefined {
  const initializer = initializerAt(builder, types);
  if (initializer?.kind === 'zero') return new Array<number>(count.constant).fill(0);
  if (initializer?.kind !== 'aggregate') return count === ZERO ? [] : undefined;
  return initializer.elements.map((one) => (one.kind === 'int' ? Number(BigInt.asUintN(16, one.value)) : 0));
}

/** `args` are those of a kernel's body, which flang gives the address of a scalar that the device gets by value. */
function itemsOf(builder: Builder, list: MapList, args: readonly Term[] = []): MapItem[] | undefined {
  const { machine } = builder,
    types = typesOf(builder, list),
    entry = (array: Term, at: number, isPointer = true): Term =>
      array === ZERO ? ZERO : peek(machine, shift(array, POINTER_SIZE * at), POINTER_SIZE, isPointer);
  if (types === undefined) return undefined;
  let parameter = 0;
  return types.map((type, at) => {
    const has = (flag: number): boolean => (type & flag) !== 0,
      argument = has(MapType.parameter) ? args.at(parameter++) : undefined,
      text = initializerAt(builder, entry(list.names, at));
    const role =
      has(MapType.attach) || (has(MapType.literal) && has(MapType.pointerAndObject))
        ? 'attaches'
        : has(MapType.literal)
          ? 'value'
          : has(MapType.private)
            ? 'private'
            : 'maps';
    return {
      name: text?.kind === 'bytes' ? nameInMapText(new TextDecoder().decode(text.bytes)) : undefined,
      role,
      address: role === 'value' ? (argument ?? UNDEFINED) : entry(list.starts, at),
      size: entry(list.sizes, at, false),
      pointer: has(MapType.attach) || has(MapType.pointerAndObject) ? entry(list.bases, at) : undefined,
      to: has(MapType.to),
      from: has(MapType.from),
      always: has(MapType.always),
      deletes: has(MapType.delete),
      mustBePresent: has(MapType.present),
      isImplicit: has(MapType.implicit),
      hasMapper: entry(list.mappers, at) !== ZERO,
      isRevealed: has(MapType.returnParameter),
    };
  });
}

/**
 * The runtime's count for a block, as the place that stands for it and its value. It is absent where it is not known.
 */
function countOf(builder: Builder, { address }: MapItem): { cell: Term; count: Term | undefined } | undefined {
  const { machine } = builder,
    place = placeOf(address);
  if (place === undefined) return undefined;
  const cell = machine.permanent(`map count of ${place.base.family.id}`, false),
    { kind } = machine.bases.of(place.base);
  let entry = machine.memory;
  while (entry.parent !== undefined) entry = entry.parent;
  const change = subtract(peek(machine, cell, 4), machine.lookup.valueAt(entry, cell, { size: 4, isPointer: false })),
    startsAbsent = kind === 'stack' || kind === 'heap' || (kind === 'global' && machine.environment.fromStart);
  return { cell, count: isConstant(change) && (startsAbsent || change.constant > 0) ? change : undefined };
}

/** When the directive is the first to map the item, or the last to let it go. */
function whenAlone(builder: Builder, at: CallPoint, action: Action, item: MapItem): Condition {
  if (!builder.mayCall('enterData')) return TRUE;
  const count = countOf(builder, item)?.count;
  if (count !== undefined) return count.constant === (action === 'exit' ? 1 : 0) ? TRUE : FALSE;
  return isTrue(
    variable(at.frame.family(at.instruction, 'is absent', 'unknown', { min: 0, max: 1, isCoarsened: true })),
  );
}

function observeCopy(builder: Builder, at: CallPoint, action: Action, item: MapItem): void {
  const { machine, state } = builder,
    { address, size, always, name } = item;
  const [reads, writes] = [
    item.to && action !== 'exit' && action !== 'finish',
    item.from && action !== 'enter' && action !== 'launch',
  ];
  if (!reads && !writes) return;
  const isForced = always || action === 'update',
    when = and(less(ZERO, size), isForced ? TRUE : whenAlone(builder, at, action, item));
  builder.set({ device: isForced ? 'update' : 'copy' });
  observe(machine, at, address, size, writes, { when, through: name?.replace(/[[(].*/, '') });
  builder.set({ device: state.device });
}

function apply(builder: Builder, { at, device }: DeviceCall, action: Action, items: MapItem[] | undefined): void {
  if (builder.whole !== undefined) return void builder.add(builder.site(at), { kind: 'device', action, items, device });
  const { machine } = builder,
    mapped = items?.filter(({ role, size, hasMapper }) => role === 'maps' && !hasMapper && size !== ZERO) ?? [];
  if (builder.state.observing) for (const item of mapped) observeCopy(builder, at, action, item);
  if (action !== 'enter' && action !== 'exit') return;
  for (const cell of new Set(mapped.flatMap((item) => countOf(builder, item)?.cell ?? [])))
    poke(machine, at, cell, 4, shift(peek(machine, cell, 4), action === 'enter' ? 1 : -1));
}

/** The compiler's arrays are no part of the program. */
function hideArrays({ machine, internal }: Builder, arrays: readonly Term[]): void {
  for (const base of arrays.flatMap((array) => machine.bases.pointedToBy(array)))
    if (base.kind === 'stack') internal.add(base.family);
}

function moveData(action: Action): Handler<'enterData' | 'exitData' | 'updateData'> {
  return (builder, at, list) => {
    hideArrays(builder, [list.bases, list.starts, list.sizes, list.mappers]);
    apply(builder, { at, device: list.device, list }, action, itemsOf(builder, list));
  };
}

const launchKernel: Handler<'launchKernel'> = (builder, at, { record, ...given }) => {
  const field = (name: keyof MapList): Term =>
    record === ZERO
      ? given[name]
      : peek(
          builder.machine,
          shift(record, KERNEL_ARGUMENTS[name]),
          name === 'count' ? 4 : POINTER_SIZE,
          name !== 'count',
        );
  const names = Object.keys(KERNEL_ARGUMENTS) as (keyof MapList)[],
    list = Object.fromEntries(names.map((name) => [name, field(name)])) as MapList;
  hideArrays(builder, [record, list.bases, list.starts, list.sizes, list.mappers]);
  builder.set({ launch: { at, device: given.device, list } });
  return ONE;
};

/** `run` evaluates the body of the kernel that has just been launched. */
export function runKernel(builder: Builder, at: CallPoint, args: Symbolic[], run: () => void): void {
  const { launch, device } = builder.state;
  if (launch === undefined) {
    // Either an `if` clause keeps it on the host, or its unit says nothing of its maps.
    const { module } = at.frame.source,
      isDescribed = runtimeNames(({ operation }) => operation === 'launchKernel').some((name) =>
        module.symbols.has(name),
      );
    if (!isDescribed && builder.whole !== undefined)
      builder.add(builder.site(at), {
        kind: 'device',
        action: 'update',
        items: undefined,
        device: ZERO,
      });
    return run();
  }
  const items = builder.state.observing ? itemsOf(builder, launch.list, args.map(asTerm)) : [];
  apply(builder, launch, 'launch', items);
  builder.set({ launch: undefined, device: 'kernel' });
  run();
  builder.set({ device });
  apply(builder, launch, 'finish', items);
}

export const deviceHandlers: Handlers = {
  launchKernel,
  enterData: moveData('enter'),
  exitData: moveData('exit'),
  updateData: moveData('update'),
};
