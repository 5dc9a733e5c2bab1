// What would make a possible race safe, where no assertion says so: in the words of the lines at fault.
// A finding stands for all pairs of accesses to its variable, so a condition must cover them all.
import { parallelismBit } from '../../concurrency/pair.js';
import { canBeAsserted, type Fact } from '../../facts/fact.js';
import type { Bases } from '../../model/model.js';
import type { Access, Loop, Step } from '../../model/steps.js';
import { FALSE, and, not, without, type Condition } from '../../terms/condition.js';
import type { Race } from './conflict.js';
import { callBehind, isOnePlace } from './doubt.js';
import { strideRelation } from './strides.js';
import { usesIn } from './uses.js';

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

/** A test of data that an access is under. */
interface Test {
  text: string;
  holds: Condition;
}

const isUnder = ({ guard }: Access, { holds }: Test): boolean => without(guard, holds) === FALSE;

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
    const rule = `no ${instance} uses an element of '${ours.name}' that another writes`,
      second =
        one === two && this.at(write) === this.at(other)
          ? `between ${instance}s`
          : `from ${two} on ${this.at(other)} in another`;
    return `${rule}: ${one} on ${this.at(write)} must differ ${second}${where}`;
  }

  /** Innermost first, but those that differ between the instances before the rest. */
  private testsOf(access: Access): Test[] {
    const bit = parallelismBit(this.race.pair.parallelism),
      tests: Test[] = [];
    let { branch } = access;
    for (let left = MOST_BRANCHES; branch !== undefined && left > 0; branch = branch.previous, left--) {
      const { condition, guard } = branch;
      if (!condition.opaque || without(access.guard, guard) !== FALSE) continue;
      const outcome = without(access.guard, condition) === FALSE;
      if ((!outcome && and(access.guard, condition) !== FALSE) || ['loop', 'runtime'].includes(branch.kind()[0]))
        continue;
      const text = branch.text(outcome);
      if (text !== undefined)
        tests.push({ text: `'${text}' on ${this.at(branch)}`, holds: outcome ? condition : not(condition) });
    }
    return tests.sort((a, b) => Number(b.holds.varies >= bit) - Number(a.holds.varies >= bit));
  }

  /** The tests that must never let two accesses happen. */
  guards(): string {
    const { other, instance, race } = this,
      { write } = race,
      { local, name } = write.spelling().label();
    if (this.bases.source.copyOutOf(write) === 'argument')
      return `the section of '${local}' that ${this.at(write)} passes is contiguous, so that it is not copied`;
    const uses = usesIn(race),
      tests = this.testsOf(write),
      memory = isOnePlace(race) ? `'${name}'` : `the same element of '${name}'`;
    // A test that is the same for all holds in all instances or in none.
    const isOwn = ({ holds }: Test): boolean => holds.varies >= parallelismBit(race.pair.parallelism),
      ofWrites = tests.filter((test) => isOwn(test) && uses.every((use) => !use.writes || isUnder(use, test))),
      ofAll = ofWrites.find((test) => uses.every((use) => isUnder(use, test)));
    if (ofAll !== undefined)
      return `${ofAll.text} holds in at most one ${instance}${isOnePlace(race) ? '' : ` for ${memory}`}`;
    const [ours] = tests,
      [theirs] = this.testsOf(other);
    // In a loop, each of two tests can also hold beside itself.
    if (
      instance !== 'iteration' &&
      ours &&
      theirs &&
      ours.text !== theirs.text &&
      uses.every((use) => isUnder(use, ours) || isUnder(use, theirs))
    )
      return `${ours.text} and ${theirs.text} never hold in two ${instance}s at once`;
    if (ofWrites.length > 0) return `${ofWrites[0].text} never holds in one ${instance} while another uses ${memory}`;
    if (!isOnePlace(race)) return this.elements();
    const when = ours ? `, as it does where ${ours.text} holds` : '';
    return `no ${instance} uses ${memory} while another writes it${when}`;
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
    return (loop !== undefined && loop === other ? strideRelation(race, loop, bases) : undefined) ?? words.elements();
  }
  if (VAGUE.includes(kind)) return words.guards();
  const call = callBehind(race);
  return call && words.call(call);
}
