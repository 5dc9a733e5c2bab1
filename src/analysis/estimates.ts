// Guesses at the work of an evaluation, from the call graph and the sizes of functions. They decide what is tried.
import type { CallGraph } from '../cfg/call-graph.js';
import type { IrFunction, Program } from '../ir/syntax.js';

/** In steps of the evaluator: about what a basic block takes, with the passes over its loops. */
const BLOCK_WORK = 16;
/** No call beside the way gets more, so counting stops here. */
const MOST_CALL_WORK = 16_384;

/** All the ways from one function to another. */
interface Ways {
  blocks: number;
  paths: number;
}

export class Estimates {
  private readonly works = new Map<IrFunction, number>();
  private latest: { host: IrFunction; callees: Map<IrFunction, IrFunction[]>; ways: Map<IrFunction, Ways> } | undefined;

  constructor(
    private readonly program: Program,
    private readonly graph: CallGraph,
  ) {}

  private calleesOf(caller: IrFunction): IrFunction[] {
    return [...caller.references()].flatMap((name) => {
      const symbol = this.program.resolve(caller.module, name);
      return symbol.kind === 'function' && symbol.defined ? symbol : [];
    });
  }

  /** Of a call with all that it calls. It is a power of two, so that a small edit seldom changes it. */
  workOf(callee: IrFunction): number {
    let work = this.works.get(callee);
    if (work === undefined) {
      const reached = new Set([callee]);
      work = 0;
      for (const next of reached) {
        if ((work += BLOCK_WORK * next.blockCount) >= MOST_CALL_WORK) break;
        for (const further of this.calleesOf(next)) reached.add(further);
      }
      this.works.set(callee, (work = Math.min(2 ** Math.ceil(Math.log2(work)), MOST_CALL_WORK)));
    }
    return work;
  }

  /** Of the ways from `root` to a region of `host` that takes `cost` each time, without the calls beside them. */
  workFrom(root: IrFunction, host: IrFunction, cost: number): number {
    const { blocks, paths } = this.leadingTo(host).ways.get(root) ?? {
      blocks: root.blockCount + host.blockCount,
      paths: 1,
    };
    return BLOCK_WORK * blocks + paths * cost;
  }

  /** The calls beside those ways, each with its work. */
  sideCalls(root: IrFunction, host: IrFunction): [IrFunction, number][] {
    const { callees } = this.leadingTo(host),
      onTheWay = new Set([root]);
    for (const caller of onTheWay) for (const callee of callees.get(caller) ?? []) onTheWay.add(callee);
    onTheWay.delete(host);
    const beside = new Set([...onTheWay].flatMap((caller) => this.calleesOf(caller)));
    if (root === this.program.main) for (const constructor of this.program.constructors) beside.add(constructor);
    return [...beside].filter((callee) => !callees.has(callee)).map((callee) => [callee, this.workOf(callee)]);
  }

  private leadingTo(host: IrFunction): NonNullable<Estimates['latest']> {
    if (this.latest?.host === host) return this.latest;
    const callees = new Map([...this.graph.ancestorsOf([host])].map((caller) => [caller, [] as IrFunction[]]));
    for (const callee of callees.keys())
      for (const caller of this.graph.callersOf(callee)) callees.get(caller)?.push(callee);
    const ways = new Map([[host, { blocks: host.blockCount, paths: 1 }]]);
    const visit = (caller: IrFunction): Ways => {
      let total = ways.get(caller);
      if (total !== undefined) return total;
      // A recursive call is not followed on the way to a region.
      ways.set(caller, { blocks: 0, paths: 0 });
      total = { blocks: caller.blockCount, paths: 0 };
      for (const { blocks, paths } of (callees.get(caller) ?? []).map(visit)) {
        total.blocks += blocks;
        total.paths += paths;
      }
      ways.set(caller, total);
      return total;
    };
    for (const caller of callees.keys()) visit(caller);
    return (this.latest = { host, callees, ways });
  }
}
