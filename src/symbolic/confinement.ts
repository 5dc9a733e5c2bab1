// Which pointers cannot leave the thread that made their blocks. A private container that grows in a loop has
// pointers that we lose track of, but all that they can lead to was allocated by this thread and shown to no other.
import type { Term } from '../terms/term.js';
import { isMadeFor, type Base, type BaseTable } from './bases.js';

/** Stands for all memory that was not allocated in sight. */
const OUTSIDE = undefined;
type Target = Base | typeof OUTSIDE;

export class Confinement {
  private readonly targets = new Map<Base, Set<Target>>();
  private readonly contents = new Map<Target, Set<Target>>();
  private readonly published = new Map<Term, Set<Target>>();
  /** From then on, a pointer that leads nowhere is one whose source we missed. */
  private readonly solved: boolean = false;

  /** To be made once evaluation is over. `escaped` are the bases that were handed to code we did not follow. */
  constructor(table: BaseTable, escaped: Iterable<Base>) {
    const bases = [...table.all()];
    for (const base of bases) {
      const lost = base.kind === 'pointer' && base.cell === undefined && base.candidates === undefined;
      this.targets.set(
        base,
        new Set(
          base.kind !== 'pointer' ? [base] : lost || (base.early === true && base.cell === undefined) ? [OUTSIDE] : [],
        ),
      );
    }
    const outside = this.contentsOf(OUTSIDE).add(OUTSIDE);
    for (const base of bases) if (base.kind === 'global') this.contents.set(base, outside);
    const handed = [...escaped],
      clobbered = new Set<Target>();
    for (let grew = true; grew;) {
      grew = false;
      const include = (into: Set<Target>, from: Set<Target>): void => {
        const before = into.size;
        if (into !== from) from.forEach((target) => into.add(target));
        grew ||= into.size > before;
      };
      for (const base of bases) {
        const targets = this.targetsOf(base);
        if (targets.has(OUTSIDE)) targets.forEach((target) => target === OUTSIDE || outside.add(target));
        if (base.clobbered) include(clobbered, targets);
        base.candidates?.forEach((candidate) => include(targets, this.targetsOf(candidate)));
        if (base.cell !== undefined) {
          for (const holder of this.targetsOf(base.cell.holder)) {
            include(targets, outside.has(holder) || holder?.kind === 'global' ? ONLY_OUTSIDE : this.contentsOf(holder));
            // A block that was made in sight held nothing when evaluation started.
            const isOld = base.early === true && holder?.made === undefined;
            if (isOld || clobbered.has(holder)) include(targets, ONLY_OUTSIDE);
          }
        }
        for (const held of base.holds)
          for (const holder of targets) include(this.contentsOf(holder), this.targetsOf(held));
      }
      for (const base of handed) include(outside, this.targetsOf(base));
      for (const target of outside) include(outside, this.contentsOf(target));
    }
    this.solved = true;
  }

  private targetsOf(base: Base): Set<Target> {
    const targets = this.targets.get(base);
    return targets === undefined || (this.solved && targets.size === 0) ? ONLY_OUTSIDE : targets;
  }

  private contentsOf(target: Target): Set<Target> {
    let contents = this.contents.get(target);
    if (contents === undefined) this.contents.set(target, (contents = new Set()));
    return contents;
  }

  /** All that can be reached from memory which the values of `instance` share. */
  private publishedFor(instance: Term): Set<Target> {
    let reached = this.published.get(instance);
    if (reached === undefined) {
      reached = new Set([...this.contents.keys()].filter((target) => !isMadeFor(target, instance)));
      for (const target of reached) this.contentsOf(target).forEach((held) => reached?.add(held));
      this.published.set(instance, reached);
    }
    return reached;
  }

  isPrivate(base: Base, instance: Term): boolean {
    const published = this.publishedFor(instance);
    return [...this.targetsOf(base)].every((target) => isMadeFor(target, instance) && !published.has(target));
  }

  /** Whether `base` is private, and so is everything that can be reached from it. */
  isDeeplyPrivate(base: Base, instance: Term): boolean {
    const reached = new Set(this.targetsOf(base));
    for (const target of reached) this.contentsOf(target).forEach((held) => reached.add(held));
    return [...reached].every((target) => target !== OUTSIDE && this.isPrivate(target, instance));
  }

  mayOverlap(left: Base, right: Base): boolean {
    const outside = this.contentsOf(OUTSIDE);
    const visible = (target: Target): boolean =>
      outside.has(target) || target?.kind === 'global' || target?.isStaticResult === true;
    const first = this.targetsOf(left),
      second = this.targetsOf(right);
    return (
      [...first].some((target) => second.has(target)) ||
      (first.has(OUTSIDE) && [...second].some(visible)) ||
      (second.has(OUTSIDE) && [...first].some(visible))
    );
  }
}

const ONLY_OUTSIDE = new Set<Target>([OUTSIDE]);
