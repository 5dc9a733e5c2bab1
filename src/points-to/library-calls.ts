// What a row of the library table means for pointers.
import type { Call } from '../ir/syntax.js';
import type { LibraryEffect } from '../library/effect.js';
import { type Address, type Block, Exposure, type Pointers } from './blocks.js';
import type { Globals } from './globals.js';
import type { Graph } from './graph.js';
import type { Memory } from './memory.js';
import { anywhere, constantOf, exactly, pointerSize, strided } from './offsets.js';
import { copiedBytes } from './summary.js';

/** One call to a function without a body, in one instance of the caller. */
export interface CallSite {
  call: Call;
  graph: Graph<Address>;
  memory: Memory;
  globals: Globals;
  argument(index: number): Pointers;
  allocate(): Block;
  invoke(callee: Pointers, args: (Pointers | undefined)[]): void;
  returns(value: Pointers): void;
}

const anyPointer = strided(0, pointerSize);

export function applyEffect(site: CallSite, name: string, effect: LibraryEffect): void {
  const { call, memory, argument } = site;
  const { copies, allocates, permutes } = effect;
  if (copies) memory.copy(argument(copies.to), argument(copies.from), copiedBytes(call, copies));
  if (allocates) {
    const block = memory.pointerTo(site.allocate());
    if (allocates.keeps !== undefined) memory.copy(block, argument(allocates.keeps), Infinity, true);
    if (allocates.into === undefined) site.returns(block);
    else memory.store(argument(allocates.into), block, 'fresh');
  }
  if (permutes) {
    const size = constantOf(call.args[permutes.elementSize]) ?? pointerSize;
    const elements = memory.shift(argument(permutes.arg), strided(0, size));
    memory.copy(elements, elements, size, true);
  }
  for (const { at, into } of effect.stores ?? []) {
    for (const source of into) memory.store(argument(at), memory.shift(argument(source), anywhere));
  }
  for (const handle of effect.renews ?? []) memory.store(argument(handle), memory.pointerTo(site.allocate()), 'fresh');
  for (const { to, from, what } of effect.moves ?? []) {
    const data = what === 'bytes' ? argument(from) : memory.load(argument(from));
    if (what === 'pointer') memory.store(argument(to), data);
    else memory.copy(memory.shift(memory.load(argument(to)), anyPointer), memory.shift(data, anyPointer), pointerSize);
  }
  for (const index of effect.retains ?? []) memory.expose(argument(index), Exposure.Unknown);
  if (effect.links) link(site, effect.links);
  if (effect.calls) callBack(site, effect.calls);
  applyResult(site, name, effect);
}

function applyResult(site: CallSite, name: string, effect: LibraryEffect): void {
  const { call, memory, argument } = site;
  const { returns, returnsData } = effect;
  if (typeof returns === 'object') {
    site.returns('arg' in returns ? argument(returns.arg) : memory.shift(argument(returns.into), anywhere));
  } else if (call.type.kind !== 'pointer' || effect.allocates || effect.links) {
    return;
  } else if (returnsData !== undefined) {
    site.returns(memory.shift(memory.load(argument(returnsData)), anywhere));
  } else if (returns === 'static' || (returns === 'thread-local' && !name.startsWith('__cxa_'))) {
    // An exception object is the thread's own too, but it is the program that fills it.
    site.returns(site.globals.ofLibrary(effect.state?.name ?? name));
  } else {
    site.returns(memory.outside(Exposure.Unknown));
  }
}

function link(site: CallSite, { args, offsets }: NonNullable<LibraryEffect['links']>): void {
  const { graph, memory } = site;
  const nodes = graph.node();
  for (const index of args) graph.flow(site.argument(index), nodes);
  for (const offset of offsets) {
    const links = memory.shift(nodes, exactly(offset));
    graph.flow(memory.load(links), nodes);
    // With one node there is nothing new to link, only links to follow.
    if (args.length > 1) memory.store(links, nodes);
  }
  site.returns(nodes);
}

/** The row does not say what a callback is passed, so it may be passed a pointer into any other argument. */
function callBack(site: CallSite, callbacks: number[]): void {
  const { call, graph, memory } = site;
  const passed = graph.node();
  call.args.forEach(({ type }, index) => {
    if (type.kind !== 'pointer' || callbacks.includes(index)) return;
    graph.flow(memory.shift(site.argument(index), anywhere), passed);
  });
  const mostParameters = 8;
  for (const index of callbacks) site.invoke(site.argument(index), new Array<Pointers>(mostParameters).fill(passed));
}
