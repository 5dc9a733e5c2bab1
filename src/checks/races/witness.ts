// Puts a race into words, with the iterations, threads or tasks of the solver's sample.
import { containersBelow, type Pair } from '../../concurrency/pair.js';
import { scheduledAmong } from '../../concurrency/same-thread.js';
import type { Valuation } from '../../dependence/valuation.js';
import type { Bases } from '../../model/model.js';
import type { Finding, FindingLocation } from '../../model/results.js';
import type { Access, Loop, Site } from '../../model/steps.js';
import type { Substitution } from '../../terms/substitute.js';
import type { Term } from '../../terms/term.js';
import { advise } from '../advice/advise.js';
import { holds } from '../outline.js';
import { conditionOf } from './conditions.js';
import type { Race } from './conflict.js';
import { doubtOf } from './doubt.js';
import { inputsOf } from './inputs.js';
import { otherLinesOf } from './other-lines.js';

class Side {
  constructor(
    private readonly pair: Pair,
    readonly access: Access,
    private readonly view: Substitution,
    private readonly values: Valuation,
  ) {}

  private value(term: Term): number {
    return this.values.term(this.view.term(term));
  }

  private iteration(loop: Loop): string {
    if (loop.worksharing?.construct === 'sections') return `section ${this.value(loop.counter) + 1}`;
    const indices = loop.indices().map(({ name, value }) => `${name}=${this.value(value)}`);
    return `iteration ${indices.length > 0 ? indices.join(', ') : this.value(loop.counter)}`;
  }

  who(): string {
    const { parallelism } = this.pair,
      { container } = parallelism,
      loop = carryingLoop(this.pair, this.access);
    const task = containersBelow(container, this.access).findLast((inner) => inner.kind === 'task');
    if (task !== undefined && loop?.worksharing?.construct !== 'taskloop') {
      const made = `the task of line ${task.site.position().line}`;
      if (loop !== undefined) return `${made} from ${this.iteration(loop)}`;
      return parallelism.kind === 'threads' ? `${made} from thread ${this.value(parallelism.container.thread)}` : made;
    }
    if (loop !== undefined) return this.iteration(loop);
    if (parallelism.kind !== 'threads') return "the task's creator";
    const { construct, thread } = parallelism.container;
    return `${construct === 'teams' ? 'team' : 'thread'} ${this.value(thread)}`;
  }

  element(): string {
    const { subscripts, fortran, label } = this.access.spelling(),
      { name, local } = label(),
      through = subscripts.length > 0 ? local : name,
      indices = subscripts.map((term) => this.value(term));
    return fortran && indices.length > 0
      ? `${through}(${indices.join()})`
      : through + indices.map((index) => `[${index}]`).join('');
  }

  verb(): string {
    return this.access.writes ? 'writes' : 'reads';
  }
}

export function carryingLoop({ parallelism }: Pair, access: Access): Loop | undefined {
  const { container } = parallelism;
  return (
    scheduledAmong(container, access)?.loop ??
    (container.kind === 'loop' && (parallelism.kind === 'lanes' || (parallelism.kind === 'tasks' && parallelism.across))
      ? container
      : undefined)
  );
}

function witnessOf({ pair, write, values }: Race, bases: Bases): string | undefined {
  if (values === undefined) return undefined;
  const sides = [pair.first, pair.second].map((access, index) => new Side(pair, access, pair.views[index], values));
  const [writer, other] = write === pair.first ? sides : sides.reverse();
  const renamed = writer.element() === other.element() ? '' : ` as ${writer.element()}`;
  const inputs = inputsOf(pair, values, bases),
    given = inputs.length > 0 ? `, with ${inputs.join(', ')}` : '';
  return `${other.who()} ${other.verb()} ${other.element()} while ${writer.who()} writes it${renamed}${given}`;
}

function causeOf({ pair }: Race): string | undefined {
  const loop = carryingLoop(pair, pair.first),
    [index] = loop?.indices() ?? [];
  const carried =
    loop === carryingLoop(pair, pair.second) && index !== undefined && loop?.worksharing?.construct !== 'sections';
  return carried ? `the dependence is carried by loop '${index.name}'` : undefined;
}

/** For a write that no statement shows. */
function noteOn(write: Access, { source }: Bases): string | undefined {
  const { local } = write.spelling().label();
  if (holds(write, 'reduction')) return `the compiler combines the copies of the reduction into '${local}' here`;
  const origin = source.copyOutOf(write);
  if (origin === 'lastprivate') return `the compiler's copy-out for 'lastprivate' writes '${local}' here`;
  return (
    origin && `the compiler's copy-out writes '${local}' here: it passes a copy, and copies that back after the call`
  );
}

export function describeRace(race: Race, region: Finding['region'], start: Site | undefined, bases: Bases): Finding {
  const { rule, certainty, needs, pair, write } = race,
    { name: spelledAs, label } = write.spelling(),
    variable = label().name,
    loops = [pair.first, pair.second].map((access) => carryingLoop(pair, access));
  const locations = [write, write === pair.first ? pair.second : pair.first].map((access): FindingLocation => ({
    ...access.site.position(),
    access: access.writes ? 'write' : 'read',
    note: access.writes ? noteOn(access, bases) : undefined,
    stack: access.site.stack(start),
  }));
  const what = rule === 'data-race' ? 'data race' : 'order race',
    where = bases.source.statefulCalleeOf(write) === undefined ? `'${variable}'` : `the hidden state of '${variable}'`;
  return {
    rule,
    certainty,
    variable,
    spelledAs,
    message: `${certainty === 'possible' ? 'possible ' : ''}${what} on ${where}`,
    locations,
    region,
    witness: witnessOf(race, bases),
    needs,
    condition: conditionOf(race, bases, loops),
    otherLines: otherLinesOf(race),
    doubt: doubtOf(race, bases),
    endsProgram: [pair.first, pair.second].some(bases.source.endsProgram) || undefined,
    cause: causeOf(race),
    ...advise(race, bases),
  };
}
