// Calls through a pointer to a group of functions. All such calls with one shape of arguments meet in one place, and
// go from there to each function, so that they cost the sum of calls and functions and not their product.
import { Node } from './blocks.js';
import type { Callee } from './callees.js';
import type { Arguments, SharedInstance } from './instances.js';
import type { Memory } from './memory.js';
import type { Values } from './values.js';

export class Dispatch implements Arguments {
  readonly instances: SharedInstance[] = [];
  private readonly bodiless: Callee[] = [];
  private readonly callers: { args: Arguments; callBodiless: (callee: Callee) => void }[] = [];
  private readonly parameters = new Map<string, { index: number; slot: number; node: Node }>();
  private readonly results = new Map<number, Node>();

  /** `shape` is any of the calls. */
  constructor(
    private readonly memory: Memory,
    private readonly values: Values,
    private readonly shape: Arguments,
  ) {}

  get count(): number {
    return this.shape.count;
  }

  isByValue(index: number): boolean {
    return this.shape.isByValue?.(index) ?? false;
  }

  at(index: number, slot: number): Node {
    const known = this.parameters.get(`${index} ${slot}`);
    if (known) return known.node;
    const node = new Node();
    const callers = this.callers.slice();
    this.parameters.set(`${index} ${slot}`, { index, slot, node });
    this.memory.graph.later(() => callers.forEach(({ args }) => this.memory.flow(args.at(index, slot), node)));
    return node;
  }

  result(slot: number): Node {
    const known = this.results.get(slot);
    if (known) return known;
    const node = new Node();
    this.results.set(slot, node);
    for (const instance of this.instances) this.memory.flow(this.values.returnedBy(instance, slot), node);
    return node;
  }

  addCaller(args: Arguments, callBodiless: (callee: Callee) => void): void {
    this.callers.push({ args, callBodiless });
    for (const { index, slot, node } of [...this.parameters.values()]) this.memory.flow(args.at(index, slot), node);
    this.bodiless.slice().forEach(callBodiless);
  }

  addInstance(instance: SharedInstance): void {
    this.instances.push(instance);
    for (const [slot, node] of this.results) this.memory.flow(this.values.returnedBy(instance, slot), node);
  }

  /** A function without a body is applied to each call by itself. */
  addBodiless(callee: Callee): void {
    this.bodiless.push(callee);
    for (const { callBodiless } of this.callers.slice()) callBodiless(callee);
  }
}
