// What would make a possible race safe, where no assertion says so: in the words of the two lines at fault.
import { parallelismBit } from '../../concurrency/pair.js';
import { canBeAsserted, type Fact } from '../../facts/fact.js';
import type { Bases } from '../../model/model.js';
import type { Access, Branch, Loop, Step } from '../../model/steps.js';
import { FALSE, and, without } from '../../terms/condition.js';
import type { Race } from './conflict.js';
import { callBehind, isOnePlace } from './doubt.js';
import { strideRelation } from './strides.js';

/** How many branches before an access are looked at. */
const MOST_BRANCHES = 200;

/** These facts only say that something keeps the accesses apart. */
const VAGUE: readonly Fact['kind'][] = ['values-separate', 'index-separates', 'product-separates', 'exclusive-guards'];
/** These are doubts about order, which are beside the point while the addresses are not seen to meet. */
const WEAK: readonly Fact['kind'][] = ['ordered-by-flag', 'synchronising-call'];

/** "line 12", or with the file where that is not the one of the finding. */
export function placeBeside({ site }: Pick<Step, 'site'>, home: Step): string {
  const { file, line } = site.position();
  return file === home.site.position().file
    ? `line ${line}`
    : `line ${line} of ${file.slice(file.lastIndexOf('/') + 1)}`;
}

class Words {
  private readonly other: Access;
  /** What runs side by side. */
  private readonly instance: string;

  constructor(
    private readonly race: Race,
    private readonly bases: Bases,
    isLoop: boolean,
  ) {
    const { pair, write } = race;
    this.other = write === pair.first ? pair.second : pair.first;
    this.instance = isLoop ? 'iteration' : pair.parallelism.kind === 'tasks' ? 'task' : 'thread';
  }

  private at(step: Pick<Step, 'site'>): string {
    return placeBeside(step, this.race.write);
  }

  /** The two elements that must differ. */
  elements(): string {
    const { other, instance } = this,
      { write } = this.race,
      [ours, theirs] = [write, other].map((access) => access.spelling().label());
    const definitions = [...new Set([...ours.definitions, ...theirs.definitions])].slice(0, 3),
      where = definitions.length > 0 ? `, where ${definitions.join(' and ')}` : '';
    const [one, two] = [ours, theirs].map(({ element, local }) =>
      element === undefined || element === local ? `the part of '${local}'` : `'${element}'`,
    );
    if (one === two && this.at(write) === this.at(other))
      return `${one} on ${this.at(write)} is never the same memory in two ${instance}s${where}`;
    const second = `${two} on ${this.at(other)} in another ${instance}`;
    return `${one} on ${this.at(write)} is never the same memory as ${second}${where}`;
  }

  /** The innermost test of data that the access is under. One that differs between the instances is preferred. */
  private testOf(access: Access): string | undefined {
    const bit = parallelismBit(this.race.pair.parallelism),
      tests: [Branch, boolean][] = [];
    for (
      let { branch } = access, left = MOST_BRANCHES;
      branch !== undefined && left > 0;
      branch = branch.previous, left--
    ) {
      const { condition, guard } = branch;
      if (!condition.opaque || and(access.guard, guard) === FALSE) continue;
      const holds = without(and(access.guard, guard), condition) === FALSE;
      if (holds || and(and(access.guard, guard), condition) === FALSE) tests.push([branch, holds]);
    }
    const ranked = tests
      .filter(
        ([branch]) => without(access.guard, branch.guard) === FALSE && !['loop', 'runtime'].includes(branch.kind()[0]),
      )
      .sort(([a], [b]) => Number(b.condition.varies >= bit) - Number(a.condition.varies >= bit));
    for (const [branch, outcome] of ranked) {
      const text = branch.text(outcome);
      if (text !== undefined) return `'${text}' on ${this.at(branch)}`;
    }
    return undefined;
  }

  /** The tests that must never let both accesses happen. */
  guards(): string {
    const { other, instance, race } = this,
      { write } = race,
      { local } = write.spelling().label();
    if (this.bases.source.copyOutOf(write) === 'argument')
      return `the section of '${local}' that ${this.at(write)} passes is contiguous, so that it is not copied`;
    const [ours, theirs] = [write, other].map((access) => this.testOf(access)),
      forOne = isOnePlace(race) ? '' : ` for the same element of '${local}'`;
    if (ours === undefined && theirs === undefined) {
      return isOnePlace(race)
        ? `no ${instance} reaches ${this.at(write)} while another is at ${this.at(other)}`
        : this.elements();
    }
    if (ours === theirs) return `${ours} holds in at most one ${instance}${forOne}`;
    if (ours !== undefined && theirs !== undefined)
      return `${ours} never holds in one ${instance} while ${theirs} holds in another${forOne}`;
    const bare = this.at(ours === undefined ? write : other);
    return `${ours ?? theirs} never holds in one ${instance} while another gets to ${bare}${forOne}`;
  }

  call(step: Step): string {
    const callee = this.bases.source.calleeOf(step);
    return (
      `the call${callee === undefined ? '' : ` of '${callee}'`} on ${this.at(step)}, ` +
      'which is not modelled, keeps the two accesses apart'
    );
  }
}

/** Absent where the facts' own words say it well. `loops` are those whose iterations the two instances are. */
export function conditionOf(race: Race, bases: Bases, loops: (Loop | undefined)[]): string | undefined {
  const { needs, values } = race;
  if (needs?.length !== 1 || canBeAsserted(needs)) return undefined;
  const [{ kind }] = race.needs!,
    words = new Words(
      race,
      bases,
      loops.every((loop) => loop?.indices().length),
    ),
    meet = values !== undefined || isOnePlace(race);
  if (!meet && kind !== 'exclusive-guards') {
    if (![...VAGUE, ...WEAK].includes(kind)) return undefined;
    const [loop, other] = loops;
    return (
      (loop !== undefined && loop === other ? strideRelation(race.pair, loop, bases) : undefined) ?? words.elements()
    );
  }
  if (VAGUE.includes(kind)) return words.guards();
  const call = callBehind(race);
  return call && words.call(call);
}
