// A solved program, and the sets that questions ask of it. The solver has only computed what decides the contents of
// memory; all else is computed here, exactly, from the part of the program that the question depends on.
import type { IrFunction, IrGlobal } from '../ir/syntax.js';
import { Exposure, Group, forEachLeaf, type Address, type Node, type Pointers } from './blocks.js';
import { type ArgumentPair, decidingPairs } from './call-pairs.js';
import { CallState, Clone, type Instance, type SharedInstance } from './instances.js';
import { Cells, ModRef } from './mod-ref.js';
import { bytesMeet, strided } from './offsets.js';
import { Extent, overlapOf } from './overlap.js';
import { ownershipOf } from './ownership.js';
import { placesIn } from './places.js';
import type { Displacement, Overlap, Site, Writers } from './pointer-facts.js';
import type { Solver } from './solver.js';

export class Solution {
  /** The answer about code that is never reached. */
  readonly anything: Node;
  private readonly extents = new Map<Node, Extent>();
  private readonly written = new Map<Node, Map<string, Cells>>();
  private readonly modRef: ModRef;

  constructor(readonly solver: Solver) {
    solver.graph.solve();
    solver.graph.frozen = true;
    this.anything = this.settle([solver.graph.anything]);
    this.modRef = new ModRef(solver);
  }

  reaches(source: IrFunction): boolean {
    return this.solver.calls.reached.has(source);
  }

  ofLocal(owner: IrFunction, local: number): Node {
    const instances = this.instancesOf(owner);
    const operand = instances.length > 0 ? placesIn(instances[0].code).locals.get(local) : undefined;
    if (operand === undefined) return this.anything;
    return this.settle(instances.map((instance) => this.solver.values.of(instance, operand)));
  }

  /** See `decidingPairs`. */
  pairsFor(entry: IrFunction, indices: readonly [number, number], anyOffset: boolean): ArgumentPair[] {
    return decidingPairs(this.instancesOf(entry), indices, anyOffset, (instance) => {
      if (instance instanceof Clone) return [instance.args];
      // Callers are only connected once they are asked for.
      this.instancesOf(instance.code.source);
      return (instance as SharedInstance).callers;
    });
  }

  ofGlobal(global: IrGlobal): Node {
    return this.settle([this.solver.globals.addressOf(global)]);
  }

  ofAllocation(site: Site, calls: readonly Site[]): Node {
    const { values, graph } = this.solver;
    const found = this.instancesAt(site.owner, calls).flatMap((instance): Pointers[] => {
      const { calls: indices, pointers } = placesIn(instance.code);
      const [index, result] = [indices.get(site.position), pointers.get(site.position)];
      const isBodiless = index !== undefined && !instance.code.targets[index];
      const called = isBodiless ? this.solver.calls.connect(instance, index) : undefined;
      if (called instanceof CallState && called.blocks) return called.blocks;
      return [result === undefined ? graph.anything : values.of(instance, result)];
    });
    return found.length > 0 ? this.settle(found) : this.anything;
  }

  load(from: Node, at: Displacement): Node {
    return this.settle([this.solver.memory.load(this.cellsAt(from, at))]);
  }

  extentOf(node: Node): Extent {
    let extent = this.extents.get(node);
    if (!extent) this.extents.set(node, (extent = new Extent(node.members)));
    return extent;
  }

  ownsTargets(from: Node, at: Displacement): Overlap {
    const { memory } = this.solver;
    if (this.extentOf(this.load(from, at)).isEmpty) return 'possible';
    return ownershipOf(memory, memory.addressesOf(this.cellsAt(from, at)));
  }

  mayWrite(callee: IrFunction, targets: Node, at: Displacement, size: number): Overlap {
    const code = this.solver.calls.reached.get(callee)?.code;
    if (!code) return 'possible';
    const written = this.written.get(targets) ?? new Map<string, Cells>();
    const key = `${at.constant} ${at.stride} ${size}`;
    const cells = written.get(key) ?? new Cells(this.solver.memory.addressesOf(this.cellsAt(targets, at)), size);
    this.written.set(targets, written.set(key, cells));
    return this.modRef.mayWrite(code, () => this.instancesOf(callee), cells);
  }

  writersOf(targets: Node, at: Displacement, size: number): Writers | undefined {
    const cells = new Cells(this.solver.memory.addressesOf(this.cellsAt(targets, at)), size);
    const isOwn = ({ block }: Address): boolean => block.kind === 'program' && block.exposure === Exposure.None;
    return cells.isAlwaysWritten || this.isCoarse(targets) || !cells.addresses.every(isOwn)
      ? undefined
      : this.modRef.writersOf(cells);
  }

  mayMeet(
    left: Node,
    leftAt: Displacement,
    leftSize: number,
    right: Node,
    rightAt: Displacement,
    rightSize: number,
  ): boolean {
    const [ours, theirs] = [this.cellsAt(left, leftAt), this.cellsAt(right, rightAt)].map((cells) =>
      this.solver.memory.addressesOf(cells),
    );
    if (overlapOf(this.extentOf(left), this.extentOf(right)) === 'never') return false;
    return (
      this.isCoarse(left) ||
      this.isCoarse(right) ||
      ours.some((one) =>
        theirs.some((other) => one.block === other.block && bytesMeet(one, leftSize, other, rightSize)),
      )
    );
  }

  /** In an order that does not depend on how they were found. */
  functions(node: Node): IrFunction[] | undefined {
    const { isAnything, outsideExposure } = this.extentOf(node);
    if (isAnything || outsideExposure) return undefined;
    const found = new Set<IrFunction>();
    for (const { block } of node.members) {
      if (block.kind === 'function')
        forEachLeaf(block, ({ details }) => details?.function && found.add(details.function));
    }
    const keyOf = ({ name, module }: IrFunction): string => `${name} ${module.name}`;
    return [...found].sort((left, right) => (keyOf(left) < keyOf(right) ? -1 : 1));
  }

  atStart(node: Node): boolean {
    const { isAnything, outsideExposure } = this.extentOf(node);
    return !isAnything && !outsideExposure && node.members.every(({ start, stride }) => start === 0 && stride === 0);
  }

  isCoarse(node: Node): boolean {
    const isBlurred = ({ block }: Address): boolean =>
      block instanceof Group || (block.kind === 'mark' && !block.isForeign);
    return this.extentOf(node).isAnything || node.members.some(isBlurred);
  }

  settle(sources: Pointers[]): Node {
    const node = this.solver.memory.union(sources);
    this.solver.graph.solve();
    return node;
  }

  private cellsAt(from: Node, { constant, stride }: Displacement): Pointers {
    return this.solver.memory.shift(from, strided(constant, Math.abs(stride)));
  }

  private instancesOf(source: IrFunction): Instance[] {
    const { calls, graph } = this.solver;
    const reached = calls.reached.get(source);
    if (reached) calls.want(reached.code);
    graph.solve();
    return reached?.instances ?? [];
  }

  /** The instances of `owner` at the end of `calls`. Where the solver knows no such call, all of them. */
  private instancesAt(owner: IrFunction, calls: readonly Site[]): Instance[] {
    const last = calls.at(-1);
    if (!last || !this.solver.calls.reached.get(owner)?.code.cloned) return this.instancesOf(owner);
    const found = this.instancesAt(last.owner, calls.slice(0, -1)).flatMap((caller) => {
      const index = placesIn(caller.code).calls.get(last.position);
      const called =
        index !== undefined && caller.code.targets[index]
          ? this.solver.calls.connect(caller, index)
          : caller.calls[index ?? -1];
      return (called instanceof CallState ? called.callees : called) ?? [];
    });
    this.solver.graph.solve();
    const matching = new Set(found.filter(({ code }) => code.source === owner));
    return matching.size > 0 ? [...matching] : this.instancesOf(owner);
  }
}
