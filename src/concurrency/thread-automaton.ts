// One thread of a team as an automaton over its synchronisation. A state is a place among the steps, with what the
// branches so far and the flags that were read have decided. Loops may turn any number of times, so it has all the
// runs of the real thread, and more.
import { stepsIn } from '../model/model.js';
import type { Access, Loop, Step, Team } from '../model/steps.js';
import { FALSE, TRUE, and, without, type Condition } from '../terms/condition.js';
import { Substitution } from '../terms/substitute.js';
import { constant, isConstant, soleAtom, type Term } from '../terms/term.js';
import { remembered } from './remembered.js';

/** The place in one body, and what is known in this turn of it. */
interface Level {
  container: Team | Loop;
  index: number;
  path: Condition;
  values: readonly (readonly [Term, Term])[];
}

/** Outermost first. */
type Place = readonly Level[];

export interface Move {
  /** Absent at the end of the region. */
  step: Step | undefined;
  /** The state after it. `read` is the value that a read of a flag gives, if that is known. */
  next(read?: number): State;
}

/** The stretch from one step of the protocol to the next. */
export interface State {
  id: number;
  accesses: Set<Access>;
  moves: Move[];
}

function keyOf(place: Place): string {
  return place
    .map(({ index, path, values }) =>
      [index, path.id, ...values.flatMap(([from, to]) => [from.id, to.constant])].join(),
    )
    .join(';');
}

/** A value that is the same in all threads and turns is left unknown, since nothing can replace it. */
function bound(atom: Term | undefined, value: Term): Level['values'] {
  const isReplaceable = atom !== undefined && atom.varies !== 0 && soleAtom(atom)?.kind === 'variable';
  return isReplaceable && isConstant(value) ? [[atom, value]] : [];
}

export class ThreadAutomaton {
  private readonly states = new Map<string, State>();
  private readonly views = new Map<string, Substitution>();

  /** `protocol` holds the steps that move it, and the loops around those. `charge` is told of each place visited. */
  constructor(
    private readonly team: Team,
    private readonly thread: number,
    private readonly protocol: ReadonlySet<Step>,
    private readonly charge: () => void,
  ) {}

  start(): State {
    return this.stateAt([{ container: this.team, index: 0, path: TRUE, values: [] }]);
  }

  private viewOf(place: Place): Substitution {
    const values = place.flatMap((level) => level.values),
      key = values.map(([from, to]) => `${from.id}=${to.constant}`).join();
    return remembered(this.views, key, () => new Substitution([[this.team.thread, constant(this.thread)], ...values]));
  }

  private stateAt(start: Place): State {
    return remembered(this.states, keyOf(start), () => {
      const state: State = { id: this.states.size, accesses: new Set(), moves: [] },
        places = new Map([[keyOf(start), start]]);
      for (const place of places.values()) {
        this.charge();
        for (const next of this.advance(place, state)) if (!places.has(keyOf(next))) places.set(keyOf(next), next);
      }
      return state;
    });
  }

  /** Goes on to the next step of the protocol, and returns the places that follow without a move. */
  private advance(place: Place, state: State): Place[] {
    const level = place[place.length - 1],
      { container, path, values } = level,
      view = this.viewOf(place);
    const mayRun = ({ guard }: Step): boolean => and(path, view.condition(guard)) !== FALSE;
    let { index } = level;
    for (; index < container.body.length; index++) {
      const step = container.body[index];
      if (!mayRun(step)) continue;
      if (this.protocol.has(step)) break;
      for (const one of 'body' in step ? stepsIn(step) : [step]) if (one.kind === 'access') state.accesses.add(one);
    }
    const step = container.body.at(index);
    if (step === undefined && container.kind === 'loop') return this.endTurn(place, container);
    if (step === undefined) {
      state.moves.push({ step, next: () => state });
      return [];
    }
    const guard = view.condition(step.guard),
      after = (changes: Partial<Level>): Place => place.with(-1, { ...level, index: index + 1, ...changes });
    const runs = and(path, guard),
      skipping = without(path, guard) === FALSE ? [] : [after({ path: without(path, guard) })];
    if (step.kind === 'loop') {
      const initial = step.carried.flatMap((one) => this.carry(one, one.initial, view));
      return [...skipping, [...after({ path: runs }), { container: step, index: 0, path: runs, values: initial }]];
    }
    const atom = step.kind === 'access' && !step.writes ? step.value : undefined;
    const next = (read?: number): State =>
      this.stateAt(
        after({ path: runs, values: read === undefined ? values : [...values, ...bound(atom, constant(read))] }),
      );
    state.moves.push({ step, next });
    return skipping;
  }

  private carry({ value, unknown }: Loop['carried'][number], to: Term, view: Substitution): Level['values'] {
    return value === unknown ? bound(unknown, view.term(to)) : [];
  }

  /** What one turn has decided is forgotten, since the next has the same terms for other values. */
  private endTurn(place: Place, loop: Loop): Place[] {
    const view = this.viewOf(place),
      { path } = place[place.length - 1],
      outer = place.slice(0, -1),
      entry = outer[outer.length - 1];
    const exits = loop.exits
      .filter(({ inside }) => and(path, view.condition(inside)) !== FALSE)
      .map(({ after }) => and(entry.path, this.viewOf(outer).condition(after)))
      .map((left) => outer.with(-1, { ...entry, path: left === FALSE ? entry.path : left }));
    if (and(path, view.condition(loop.continues)) === FALSE) return exits;
    const values = loop.carried.flatMap((one) => this.carry(one, one.next, view));
    return [...exits, [...outer, { container: loop, index: 0, path: entry.path, values }]];
  }
}
