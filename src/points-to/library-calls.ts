// What a row of the library table, or a runtime's description of a call, means for pointers.
import type { LibraryEffect, Size } from '../library/effect.js';
import { type Address, Exposure, Node, type Pointers } from './blocks.js';
import { type CallConstraint, isPointer } from './constraints.js';
import type { RuntimeCall } from './extension.js';
import type { Globals } from './globals.js';
import type { Memory } from './memory.js';
import { anywhere, exactly, pointerSize, strided } from './offsets.js';
import type { Targets } from './pointer-facts.js';

/** One call to a function without a body, in one instance of the caller. */
export interface CallSite {
  call: CallConstraint;
  memory: Memory;
  globals: Globals;
  argument(index: number): Pointers;
  allocate(): Address;
  invoke(callee: Pointers, args: (Pointers | undefined)[]): void;
  returns(value: Pointers): void;
}

const anyPointer = strided(0, pointerSize);

/** The arguments through which the call stores pointers, or `any` if it may store them elsewhere too. */
export function changedArguments(call: CallConstraint, effect: LibraryEffect): number[] | 'any' {
  const { copies, allocates, permutes, stores = [], renews = [], moves, retains, links, calls } = effect;
  if (moves || retains || calls || effect.binds || (links && links.args.length > 1)) return 'any';
  const copied = copies && sizeOf(call, copies.size) >= pointerSize ? copies.to : undefined;
  return [copied, allocates?.into, permutes?.arg, ...stores.map(({ at }) => at), ...renews].filter(
    (arg) => arg !== undefined,
  );
}

export function sizeOf({ args }: CallConstraint, size: Size | undefined): number {
  if (typeof size !== 'object') return size ?? Infinity;
  if (size.datatype !== undefined) return Infinity;
  const bytes = size.args.reduce((product, arg) => product * (args[arg]?.constant ?? Infinity), size.times ?? 1);
  return bytes >= 0 ? bytes : Infinity;
}

export function applyEffect(site: CallSite, name: string, effect: LibraryEffect): void {
  const { call, memory, argument } = site;
  const { copies, allocates, permutes } = effect;
  if (copies && sizeOf(call, copies.size) >= pointerSize) {
    memory.copy(argument(copies.to), () => argument(copies.from), sizeOf(call, copies.size));
  }
  if (allocates) {
    const block = site.allocate();
    const { keeps } = allocates;
    if (keeps !== undefined) memory.copy(block, () => argument(keeps), Infinity, true);
    if (allocates.into === undefined) site.returns(block);
    else memory.store(argument(allocates.into), block, 'fresh');
  }
  if (permutes) {
    const size = call.args[permutes.elementSize]?.constant ?? pointerSize;
    const elements = memory.shift(argument(permutes.arg), strided(0, size));
    memory.copy(elements, () => elements, size, true);
  }
  for (const { at, into } of effect.stores ?? []) {
    for (const source of into) memory.store(argument(at), memory.shift(argument(source), anywhere));
  }
  // A request stands for the buffers of its transfer, which the call that waits for it then finds.
  const { handle: request, reads, writes } = effect.binds ?? {};
  for (const buffer of [reads, writes])
    if (typeof request === 'number' && buffer) memory.store(argument(request), argument(buffer.arg));
  for (const handle of effect.renews ?? []) memory.store(argument(handle), site.allocate(), 'fresh');
  for (const { to, from, what } of effect.moves ?? []) {
    const data = what === 'bytes' ? argument(from) : memory.load(argument(from));
    if (what === 'pointer') memory.store(argument(to), data);
    else
      memory.copy(
        memory.shift(memory.load(argument(to)), anyPointer),
        () => memory.shift(data, anyPointer),
        pointerSize,
      );
  }
  for (const index of effect.retains ?? []) memory.outside.expose(argument(index), Exposure.Unknown);
  if (effect.links) link(site, effect.links);
  if (effect.calls) callBack(site, effect.calls);
  applyResult(site, name, effect);
}

function applyResult(site: CallSite, name: string, effect: LibraryEffect): void {
  const { call, memory, argument } = site;
  const { returns, returnsData } = effect;
  if (typeof returns === 'object') {
    site.returns('arg' in returns ? argument(returns.arg) : memory.shift(argument(returns.into), anywhere));
  } else if (!call.returnsPointer || effect.allocates || effect.links) {
    return;
  } else if (returnsData !== undefined) {
    site.returns(memory.shift(memory.load(argument(returnsData)), anywhere));
  } else if (returns === 'static' || (returns === 'thread-local' && !name.startsWith('__cxa_'))) {
    // An exception object is the thread's own too, but it is the program that fills it.
    site.returns(site.globals.ofLibrary(effect.state?.name ?? name));
  } else {
    site.returns(memory.outside.block(Exposure.Unknown));
  }
}

/** The nodes, and all that the pointers at `offsets` in them lead to. */
export function linkedNodes(memory: Memory, first: Pointers[], offsets: number[]): Node {
  const nodes = new Node();
  for (const node of first) memory.flow(node, nodes);
  for (const offset of offsets) memory.flow(memory.load(memory.shift(nodes, exactly(offset))), nodes);
  return nodes;
}

function link(site: CallSite, { args, offsets }: NonNullable<LibraryEffect['links']>): void {
  const { memory } = site;
  const nodes = linkedNodes(memory, args.map(site.argument), offsets);
  // With one node there is nothing new to link, only links to follow.
  if (args.length > 1) for (const offset of offsets) memory.store(memory.shift(nodes, exactly(offset)), nodes);
  site.returns(nodes);
}

/** The row does not say what a callback is passed, so it may be passed a pointer into any other argument. */
function callBack(site: CallSite, callbacks: number[]): void {
  const { call, memory } = site;
  const passed = new Node();
  call.args.forEach((argument, index) => {
    if (!isPointer(argument) || callbacks.includes(index)) return;
    memory.flow(memory.shift(site.argument(index), anywhere), passed);
  });
  const mostParameters = 8;
  for (const index of callbacks) site.invoke(site.argument(index), new Array<Pointers>(mostParameters).fill(passed));
}

/** What an extension holds in place of a set. */
class Operand implements Targets {
  readonly id = 0;

  constructor(readonly pointers: Pointers) {}
}

export function runtimeCall({ call, memory, argument, allocate, invoke, returns }: CallSite): RuntimeCall {
  const inside = (targets: Targets | undefined): Pointers => (targets instanceof Operand ? targets.pointers : null);
  return {
    argumentCount: call.args.length,
    argument: (index) => new Operand(argument(index)),
    allocate: () => new Operand(allocate()),
    shift: (pointer, offset, stride = 0) => new Operand(memory.shift(inside(pointer), strided(offset, stride))),
    load: (from) => new Operand(memory.load(inside(from))),
    store: (to, value) => memory.store(inside(to), inside(value)),
    copy: (to, from) => memory.copy(inside(to), () => inside(from), Infinity),
    invoke: (callee, args) => invoke(inside(callee), args.map(inside)),
    returns: (value) => returns(inside(value)),
  };
}
