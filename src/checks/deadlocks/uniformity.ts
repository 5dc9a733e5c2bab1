// Which values can differ between the threads of a team. The model says which are surely the same; of the rest, only
// those count that can be traced to the thread's number, its share of a loop, or the order in which threads get to
// shared data. The others are values that the evaluator lost track of.
import { holdingAt, isLock } from '../../concurrency/locksets.js';
import { viewsOf } from '../../concurrency/pair.js';
import { inSamePhase } from '../../concurrency/phases.js';
import type { Survival } from '../../concurrency/survival.js';
import { stepsIn } from '../../model/model.js';
import type { Access, Loop, Team } from '../../model/steps.js';
import { FALSE, given, type Condition } from '../../terms/condition.js';
import { Substitution, termsIn, variablesIn, variablesOf } from '../../terms/substitute.js';
import {
  makeUninterpreted,
  ofAtom,
  soleAtom,
  variable,
  type Atom,
  type UninterpretedFunction,
  type Term,
} from '../../terms/term.js';
import type { Variable } from '../../terms/term.js';

/** What another thread has in the same iteration of the loops around. */
class OtherThread extends Substitution {
  private readonly everywhere: Substitution;

  constructor(
    thread: Term,
    private readonly differs: (atom: Variable) => boolean,
  ) {
    const other = variable(makeUninterpreted('instance', { bit: thread.varies, min: 0 }));
    super([[thread, other]]);
    this.everywhere = new Substitution([[thread, other]]);
  }

  override atom(atom: Atom): Term {
    if (atom.kind !== 'variable') return super.atom(atom);
    if (!this.differs(atom)) return ofAtom(atom);
    // What a `threadprivate` variable holds has the thread only in its address, which is otherwise left alone.
    const renamed = super.atom(atom);
    return renamed === ofAtom(atom) ? this.everywhere.atom(atom) : renamed;
  }
}

export class Uniformity {
  readonly own = new Substitution([]);
  readonly other: Substitution;
  private readonly verdicts = new Map<Variable, boolean>();
  private origins: Map<UninterpretedFunction, () => readonly Term[]> | undefined;

  constructor(
    private readonly team: Team,
    private readonly survival: Survival,
  ) {
    this.other = new OtherThread(team.thread, (atom) => this.differs(atom));
  }

  diverges(condition: Condition): boolean {
    return (condition.varies & this.team.thread.varies) !== 0 && termsIn(condition).some((term) => this.varies(term));
  }

  varies(term: Term): boolean {
    return (term.varies & this.team.thread.varies) !== 0 && variablesIn([term]).some((atom) => this.differs(atom));
  }

  private differs(start: Variable): boolean {
    const { thread } = this.team;
    if ((start.varies & thread.varies) === 0) return false;
    let verdict = this.verdicts.get(start);
    if (verdict === undefined) {
      const sources = new Set([start]);
      for (const atom of sources) {
        if (atom === thread.atoms[0]) break;
        if (atom.varies >= thread.varies) for (const source of variablesIn(this.sourcesOf(atom))) sources.add(source);
      }
      this.verdicts.set(start, (verdict = sources.has(thread.atoms[0] as Variable)));
    }
    return verdict;
  }

  private sourcesOf({ family, args }: Variable): readonly Term[] {
    const noted = (this.origins ??= this.findOrigins()).get(family)?.();
    switch (family.role) {
      case 'schedule':
        return noted ?? args;
      case 'load':
      case 'table':
        return [...(noted ?? []), ...args.slice(-1)];
      case 'unknown': {
        // What was there before the team can only depend on the thread as an element of an array does.
        if (family.id < this.team.thread.atoms[0].id) return args;
        const sources = [...(noted ?? []), ...(family.operands?.() ?? [])];
        // After a loop, the value depends on the iteration in which the loop ended.
        const isCounter = (term: Term): boolean => {
          const atom = soleAtom(term);
          return atom?.kind === 'variable' && atom.family.role === 'instance';
        };
        return sources.length === 0 ? [] : [...sources, ...args.filter((argument) => !isCounter(argument))];
      }
      default:
        return noted ?? [];
    }
  }

  /** What the steps of the model tell about where values come from. */
  private findOrigins(): Map<UninterpretedFunction, () => readonly Term[]> {
    const { team } = this,
      origins = new Map<UninterpretedFunction, () => readonly Term[]>();
    const note = (atoms: Variable[], sources: () => readonly Term[]): void =>
      atoms.forEach(({ family }) => origins.set(family, sources));
    const accesses: Access[] = [];
    for (const step of stepsIn(team)) {
      if (step.kind === 'access') {
        accesses.push(step);
      } else if (step.kind === 'enter' && step.what === 'once') {
        // A `static` variable has one value, whichever thread initialised it.
        note(variablesOf(given(step.guard, step.arrives)), () => []);
      } else if (step.kind === 'loop') {
        if (step.worksharing?.among === team) note(variablesIn([step.counter]), () => [team.thread]);
        for (const { unknown, initial, next } of step.carried) note(variablesIn([unknown]), () => [initial, next]);
        note(unknownEndOf(step), () => termsIn(this.survival.continuing(step)));
      }
    }
    for (const access of accesses) {
      const atom = access.value && soleAtom(access.value);
      if (atom?.kind !== 'variable' || !atom.opaque || origins.has(atom.family)) continue;
      if (access.adds !== undefined || (!access.writes && isSynchronised(access)))
        note([atom], () => (this.isContested(access, accesses) ? [team.thread] : []));
      else if (!access.writes && access.base.family.role === 'block' && (access.base.varies & team.thread.varies) !== 0)
        note([atom], () => heldAtStart(access, atom));
    }
    return origins;
  }

  /** Whether what it reads depends on which thread comes first, like a counter that a `critical` raises. */
  private isContested(read: Access, accesses: Access[]): boolean {
    const { team } = this,
      [, other] = viewsOf({ kind: 'threads', container: team });
    return (
      (read.base.varies & team.thread.varies) === 0 &&
      accesses.some(
        (write) =>
          write.writes &&
          write.base === read.base &&
          write.offset === read.offset &&
          inSamePhase(team, read, write, other) !== FALSE,
      )
    );
  }
}

/** A `threadprivate` variable that the team has not written may differ from the start. */
function heldAtStart(read: Access, value: Variable): Term[] {
  const initial = read.initialValue();
  return initial !== undefined && variablesIn([initial]).includes(value) ? [initial] : [];
}

function isSynchronised(access: Access): boolean {
  return access.atomic !== undefined || holdingAt(access).held.some(({ what }) => what === 'critical' || isLock(what));
}

/** The variable that stands for the last iteration of a loop whose length has no formula. */
function unknownEndOf({ repeats, continues }: Loop): Variable[] {
  return repeats.atoms.filter(
    (atom): atom is Variable =>
      atom.kind === 'variable' && atom.family.role === 'unknown' && !variablesOf(continues).includes(atom),
  );
}
