// Shared pointers that are only ever swapped among themselves stay as far apart as they started:
//
//   #pragma omp single
//   { double *old = u; u = v; v = old; }
import type { Pair } from '../../../concurrency/pair.js';
import { inSamePhase } from '../../../concurrency/phases.js';
import { holdsBarrier } from '../../../concurrency/task-graph.js';
import { addressOf, isAccess, stepsIn } from '../../../model/model.js';
import type { Access, Step } from '../../../model/steps.js';
import { FALSE, without } from '../../../terms/condition.js';
import { ofAtom, type Term, type Variable } from '../../../terms/term.js';
import { mayClobber } from './clobbers.js';
import type { Prover, ProverFor, Subject } from './prover.js';

interface Ring {
  cells: Set<Term>;
  stores: Access[];
  /** The reads of its pointers, if those are only assumed to start apart. */
  assumed: Access[];
}

function gives(step: Step, value: Term | undefined): step is Access {
  return step.kind === 'access' && !step.writes && step.value === value && addressOf(step).varies === 0;
}

/** The read that gave the access its pointer, with no barrier between the two. */
function readFor(access: Access): Access | undefined {
  const pointer = ofAtom(access.base);
  for (let step: Step = access; ; step = step.parent) {
    for (let index = step.index - 1; index >= 0; index--) {
      const earlier = step.parent.body[index];
      if (gives(earlier, pointer)) return without(step.guard, earlier.guard) === FALSE ? earlier : undefined;
      if (isBoundary(earlier)) return undefined;
    }
    if (step.parent.kind !== 'loop' || isBoundary(step.parent)) return undefined;
  }
}

function isBoundary(step: Step): boolean {
  return step.kind === 'barrier' || holdsBarrier(step);
}

/** The accesses around this one that run with it and with nothing else between them. */
function runAround({ parent: { body }, index, guard }: Access): Access[] {
  const belongs = (step: Step | undefined): boolean => step?.kind === 'access' && step.guard === guard;
  let from = index,
    to = index;
  while (belongs(body[from - 1])) from--;
  while (belongs(body[to + 1])) to++;
  return body.slice(from, to + 1).filter(isAccess);
}

/** Whether the stores of the run put back each pointer that they take. */
function isSwap(run: Access[], { stores }: Ring): boolean {
  const own = run.filter((access) => stores.includes(access)),
    targets = new Set(own.map(addressOf));
  const reads = run.slice(0, run.indexOf(own[0]));
  const sources = new Set(
    own.flatMap(({ value }) =>
      reads
        .filter((read) => gives(read, value))
        .slice(0, 1)
        .map(addressOf),
    ),
  );
  return targets.size === own.length && [...targets].every((cell) => sources.has(cell));
}

class Swaps implements Prover {
  private accesses: Access[] | undefined;
  private readonly rings = new Map<Term, Ring | undefined>();

  constructor(private readonly subject: Subject) {}

  /** Whether the two go through different pointers of one ring, in a phase that leaves the ring as it is. */
  separates({ parallelism, first, second, views }: Pair): boolean {
    const { region, premises } = this.subject;
    if (parallelism.kind !== 'threads' || region.kind !== 'team' || first.base.varies + second.base.varies === 0)
      return false;
    const one = readFor(first),
      other = one && readFor(second);
    if (one === undefined || other === undefined || addressOf(one) === addressOf(other)) return false;
    if (!this.rings.has(addressOf(one))) this.rings.set(addressOf(one), this.ringOf(one));
    const ring = this.rings.get(addressOf(one));
    const isKept =
      ring?.cells.has(addressOf(other)) === true &&
      ring.stores.every((store) => [one, other].every((read) => inSamePhase(region, store, read, views[1]) === FALSE));
    if (isKept) premises.assumeApart(ring.assumed);
    return isKept;
  }

  private ringOf(start: Access): Ring | undefined {
    const { region, bases } = this.subject,
      accesses = (this.accesses ??= [...stepsIn(region)].filter(isAccess));
    const ring: Ring = { cells: new Set([addressOf(start)]), stores: [], assumed: [] },
      reads = [start],
      initials: Variable[] = [];
    for (const read of reads) {
      const initial = read.initialValue()?.base;
      if (initial?.kind !== 'variable' || initials.some((other) => !this.areApart(other, initial))) return undefined;
      initials.push(initial);
      for (const store of accesses.filter((access) => access.writes && mayClobber(bases, access, read))) {
        const source = runAround(store).find((step) => gives(step, store.value));
        if (source === undefined || addressOf(store) !== addressOf(read)) return undefined;
        if (!ring.cells.has(addressOf(source))) reads.push(source);
        ring.cells.add(addressOf(source));
        ring.stores.push(store);
      }
    }
    if (!ring.stores.every((store) => isSwap(runAround(store), ring))) return undefined;
    if (initials.some((one) => initials.some((other) => bases.relate(one, other).otherwise === 'assumed')))
      ring.assumed = reads;
    return ring;
  }

  private areApart(left: Variable, right: Variable): boolean {
    const { identical, otherwise } = this.subject.bases.relate(left, right);
    return identical === FALSE && otherwise !== 'possible';
  }
}

export const swappedPointers: ProverFor = (subject) => new Swaps(subject);
