// The lanes of a `simd` loop. They run in step, so a dependence survives if its source comes earlier in the loop's
// text than its sink. Any other, between iterations that can be in one vector, is a race.
import { calleeName } from '../../cfg/callee.js';
import type { NaturalLoop, PreparedFunction } from '../../cfg/prepared.js';
import { operandsOf } from '../../ir/operands.js';
import type { Instruction } from '../../ir/syntax.js';
import { isOrderedSimdBlock } from '../../openmp/abi.js';
import { isSimd, loopsIn, simdLocation } from '../../openmp/find-constructs.js';
import type { LoopProbe } from '../machine/host.js';
import { baseOf } from '../machine/memory.js';
import { NO_SITE } from '../machine/places.js';
import type { Region, Regions } from '../regions.js';
import type { OpenMp } from './openmp.js';
import type { LaneAccess, Lanes } from './state.js';

const LANE_COST = 25;
const LONGEST_SCALAR = 16;

/** One execution of a loop. */
class LaneChecker implements Lanes {
  readonly outer: Lanes | undefined;
  readonly privates: Set<number>;
  iteration = -1;
  private readonly omp: OpenMp;
  private readonly region: Region;
  private readonly context: number;
  /** Iterations this far apart are never in one vector. */
  private readonly width: number;
  private readonly reads = new Map<number, LaneAccess>();
  private readonly writes = new Map<number, LaneAccess>();
  private generation: number;

  constructor(omp: OpenMp, region: Region, context: number, width: number, privates: number[]) {
    this.omp = omp;
    this.outer = omp.strand.lanes;
    this.region = region;
    this.context = context;
    this.width = width;
    this.privates = new Set(privates.map(baseOf));
    this.generation = omp.trail.generation;
  }

  access(base: number, address: number, size: number, write: boolean, site: number, context: number): void {
    const { machine, world, trail } = this.omp;
    this.outer?.access(base, address, size, write, site, context);
    if (this.privates.has(base) || world.detector.atomic) return;
    // The maps are not on the trail, so they cannot be trusted past a choice.
    if (this.generation !== trail.generation) {
      this.generation = trail.generation;
      this.reads.clear();
      this.writes.clear();
    }
    const place = machine.places.at(site, context);
    const position = context === this.context && site !== NO_SITE ? site : this.positionOf(place);
    const later = { iteration: this.iteration, place, write, position };
    const step = size > LONGEST_SCALAR ? 4 : size;
    for (let at = address; at < address + size; at += step) {
      machine.charge(LANE_COST);
      this.compare(this.writes.get(at), later, base, at);
      if (write) this.compare(this.reads.get(at), later, base, at);
      if (write) this.writes.set(at, later);
      else if (this.replaces(this.reads.get(at), later)) this.reads.set(at, later);
    }
  }

  /** A read of an earlier iteration is worth more than one of this, for as long as it is within a vector's reach. */
  private replaces(kept: LaneAccess | undefined, read: LaneAccess): boolean {
    return !kept || read.iteration - kept.iteration >= this.width || read.position > kept.position;
  }

  private compare(earlier: LaneAccess | undefined, later: LaneAccess, base: number, address: number): void {
    if (!earlier || earlier.iteration === later.iteration || later.iteration - earlier.iteration >= this.width) return;
    if (earlier.position < later.position) return;
    this.omp.listener.laneRace({ region: this.region, earlier, later, base, address });
  }

  private positionOf(inner: number): number {
    const { places } = this.omp.machine;
    let place = inner;
    while (place !== 0 && places.context(place) !== this.context) place = places.context(place);
    return places.siteNumber(place);
  }
}

/** The variables of the loop's function that are declared in the loop, or that a clause or the compiler has made. */
function privateLocals(owner: PreparedFunction, loop: NaturalLoop): number[] {
  const { declarations } = owner.source.body();
  const users = [...loop.blocks].flatMap((block) => owner.blocks[block].instructions);
  const passed = new Set(
    users
      .filter(({ op }) => op === 'call')
      .flatMap(operandsOf)
      .map((value) => (value.kind === 'local' ? value.index : -1)),
  );
  return owner.definitions.flatMap((definition, local) => {
    if (definition?.op !== 'alloca') return [];
    const variable = owner.addressOf.get(local);
    const declaredInside = declarations.some((entry) => entry.variable === variable && loop.blocks.has(entry.block));
    // flang describes a private copy as it does the original, and leaves in memory those that are passed on.
    const mayBeCopy =
      owner.source.module.language === 'fortran' &&
      (passed.has(local) || declarations.filter((entry) => entry.variable === variable).length > 1);
    return !variable || variable.artificial || declaredInside || mayBeCopy ? [local] : [];
  });
}

/** In Fortran a loop's index is private to the region around it, but flang stores a `simd` loop's to the original. */
export function indexWriteBacks(owner: PreparedFunction): Instruction[] {
  if (owner.source.module.language !== 'fortran') return [];
  return loopsIn(owner.sequence).flatMap((loop) => {
    const copied = isSimd(owner, loop)
      ? owner.source.body().declarations.filter(({ block }) => loop.blocks.has(block))
      : [];
    const isOriginal = (local: number): boolean =>
      copied.some((copy) => copy.local !== local && copy.variable === owner.addressOf.get(local));
    if (copied.length === 0) return [];
    return [...loop.blocks]
      .flatMap((block) => owner.blocks[block].instructions)
      .filter(
        (store) =>
          store.op === 'store' &&
          store.value.type.kind === 'int' &&
          store.pointer.kind === 'local' &&
          isOriginal(store.pointer.index),
      );
  });
}

export function laneProbes(omp: () => OpenMp, regions: Regions, owner: PreparedFunction): [NaturalLoop, LoopProbe][] {
  return loopsIn(owner.sequence).flatMap((loop): [NaturalLoop, LoopProbe][] => {
    const { hints } = loop;
    if (!hints || !isSimd(owner, loop)) return [];
    // clang moves the block of an `ordered simd` into a function of this name.
    const ordered = [...loop.blocks].some((block) =>
      owner.blocks[block].instructions.some(
        (call) => call.op === 'call' && isOrderedSimdBlock(calleeName(call.callee) ?? ''),
      ),
    );
    const region = regions.at('simd', loop, owner.source, simdLocation(owner, loop));
    // Such a loop, like one without `safelen` that is not marked parallel, keeps the order of its iterations.
    const width = ordered ? 1 : hints.parallelAccesses ? Infinity : (hints.vectorizeWidth ?? 1);
    const isChecked = (): boolean => omp().tracks(region);
    const setLanes = (lanes: Lanes | undefined): void => {
      const { strand, trail, world } = omp();
      trail.set(strand, 'lanes', lanes);
      world.detector.attach(strand, lanes);
    };
    return [
      [
        loop,
        {
          watched: privateLocals(owner, loop),
          seesAll: true,
          enter: (context, privates) => {
            if (!isChecked()) return;
            if (region.kind === 'simd') region.reached = true;
            setLanes(new LaneChecker(omp(), region, context, width, privates));
          },
          iterate: () => {
            const { lanes } = omp().strand;
            if (lanes && isChecked()) lanes.iteration++;
          },
          exit: () => isChecked() && setLanes(omp().strand.lanes?.outer),
        },
      ],
    ];
  });
}
