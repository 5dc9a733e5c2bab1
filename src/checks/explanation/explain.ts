// Turns the account of a search into an explanation: for each shared object that is written, what keeps its accesses
// apart and which facts that takes. It asks the solver again, on an effort of its own, so no verdict depends on it.
import { lockOf } from '../../concurrency/locksets.js';
import { sameThread } from '../../concurrency/same-thread.js';
import type { Property } from '../../dependence/lemmas.js';
import type { Effort } from '../../dependence/solver.js';
import { isAboutOverlap, type Fact } from '../../facts/fact.js';
import { accessPath } from '../../facts/path.js';
import { spellAssumption } from '../../facts/wording.js';
import { joinObjects, type ExplainedFact, type ExplainedObject, type Explanation } from '../../model/explanation.js';
import { groupBy } from '../../model/group-by.js';
import type { Bases } from '../../model/model.js';
import type { Access } from '../../model/steps.js';
import { ofAtom } from '../../terms/term.js';
import { spellLock } from '../advice/exclusion.js';
import type { Region } from '../candidates.js';
import { holds } from '../outline.js';
import type { Account, Entry, Proof } from '../races/account.js';
import { nameOf } from '../races/premises.js';
import { MOST_ALIASES } from '../races/race-list.js';
import type { RaceSearch } from '../races/search.js';
import { labelOfValue } from '../races/value-names.js';
import { carryingLoop } from '../races/witness.js';
import { inWords } from './arguments.js';
import { groundsOf } from './proofs.js';

/** For one object. Proofs about the same two lines count as one. */
const MOST_PROOFS = 16;
const MOST_NAMES = 6;

const meaningOf = (fact: Fact): string => spellAssumption({ fact, asserted: false });
const labelOf = (access: Access): string => access.spelling().label().name;

function describe(property: Property, name: string): string {
  const of = accessPath(name);
  if (property.kind === 'at-most') return meaningOf({ kind: 'bounded', of, limit: property.limit });
  if (property.kind === 'increasing') return meaningOf({ kind: 'monotone', of });
  if (property.kind === 'distinct') return meaningOf({ kind: 'injective', of });
  return `the values of '${name}' are ${property.kind === 'fetch-and-add' ? 'drawn from a counter' : 'known'}`;
}

function quoted(names: string[]): string {
  const all = [...new Set(names)].map((name) => `'${name}'`);
  return all.slice(0, MOST_NAMES).join(', ') + (all.length > MOST_NAMES ? ` and ${all.length - MOST_NAMES} more` : '');
}

/** One sieve rules out atomics and locks alike. */
function exclusionsIn(writes: Access[]): string[] {
  return writes.flatMap((write) => {
    const lock = lockOf(write);
    if (lock === undefined) return write.atomic === undefined ? [] : 'both accesses are atomic';
    return `both accesses are under ${spellLock(lock)}`;
  });
}

class Explainer {
  private readonly effort: Effort = { queries: 0, samples: 0 };

  constructor(
    private readonly account: Account,
    private readonly search: RaceSearch,
    private readonly bases: Bases,
  ) {}

  private ofProof(proof: Proof): Pick<ExplainedObject, 'reasons' | 'facts'> {
    const { usesAddresses, refutations, arrays, derived } = groundsOf(proof, this.effort),
      { pair } = proof.query;
    const elements = [pair.first, pair.second].map((access) => {
      const { element, local } = access.spelling().label();
      return element ?? local;
    });
    const instances = carryingLoop(pair, pair.first) ? 'iterations' : pair.parallelism.kind,
      others = refutations
        .filter((one) => !usesAddresses || one !== sameThread)
        .flatMap(({ name }) => inWords(name) ?? []);
    const apart = `different ${instances} use different elements in ${quoted(elements).replace(', ', ' and ')}`,
      reasons = usesAddresses
        ? [others.length > 0 ? `where the elements are the same, ${others.join(' or ')}` : apart]
        : others;
    const facts = arrays.flatMap(([array, properties]) => {
      const prover = this.account.proverOf.get(array.family);
      return properties.map((property): ExplainedFact => ({
        fact: describe(
          property,
          nameOf(array.family) ?? labelOfValue(ofAtom(array), pair, this.bases)?.name ?? 'the subscript',
        ),
        source: prover === undefined ? 'asserted' : 'proved',
        by: prover && inWords(prover.name),
      }));
    });
    for (const value of derived) {
      const name = nameOf(value.family) ?? labelOfValue(ofAtom(value), pair, this.bases)?.name;
      if (name === undefined) continue;
      facts.push({
        fact: `what '${name}' holds`,
        source: 'proved',
        at: value.family.history?.place?.(),
        by: 'it follows from the code that sets it',
      });
    }
    return { reasons: reasons.length > 0 ? reasons : ['the conditions of the two accesses exclude each other'], facts };
  }

  /** The search stops looking at a name that has a finding, and at pointers once a few may overlap. */
  private stateOf({ object }: Entry, writes: Access[]): ExplainedObject['state'] {
    const { races: all, unfinished } = this.search,
      plainNames = new Set(writes.map((write) => write.spelling().name));
    const races = all.filter(({ pair }) =>
      [pair.first, pair.second].some(({ base, writes }) => writes && base === object.base),
    );
    if (races.length > 0) return races.some(({ certainty }) => certainty === 'definite') ? 'race' : 'possible-race';
    const isPassedOver =
      all.some(({ write }) => plainNames.has(write.spelling().name) || write.base.family === object.base.family) ||
      all.filter(({ needs }) => isAboutOverlap(needs)).length >= MOST_ALIASES;
    return isPassedOver || writes.some((write) => unfinished.includes(labelOf(write))) ? 'unknown' : 'race-free';
  }

  ofEntry(entry: Entry, writes: Access[]): ExplainedObject {
    const names = writes.map(labelOf),
      byLines = groupBy(entry.proofs, ({ query: { pair } }) =>
        [pair.first, pair.second].map(({ site }) => site.position().line).join(),
      );
    const proofs = [...byLines.values()].slice(0, MOST_PROOFS).map(([proof]) => this.ofProof(proof)),
      isCombined = writes.every((write) => holds(write, 'reduction'));
    const reasons = [
        ...[...entry.arguments].flatMap((name) => (name === 'excluded' ? exclusionsIn(writes) : (inWords(name) ?? []))),
        ...proofs.flatMap((proof) => proof.reasons),
      ],
      noted = entry.facts.map(({ fact, source, at }): ExplainedFact => ({ fact: meaningOf(fact), source, at }));
    const neighbours = entry.apartFrom
        .filter((access) => access.spelling().name !== 'unnamed memory')
        .map(labelOf)
        .filter((name) => !names.includes(name)),
      pointers: ExplainedFact[] =
        neighbours.length === 0
          ? []
          : [
              {
                fact: `it does not overlap ${quoted(neighbours)}`,
                source: 'proved',
                by: 'the pointers have different origins',
              },
            ];
    return {
      name: quoted(names),
      at: writes[0].site.position(),
      state: this.stateOf(entry, writes),
      reasons: isCombined
        ? ['each thread has a copy for the reduction, and the copies are combined one at a time']
        : reasons,
      facts: [...noted, ...proofs.flatMap((proof) => proof.facts), ...pointers],
    };
  }
}

export function explain(region: Region, account: Account, search: RaceSearch, bases: Bases): Explanation {
  const explainer = new Explainer(account, search, bases),
    own = region.kind === 'team' ? region.thread : region.kind === 'loop' ? region.counter : undefined;
  const objects = [...account.entries.values()].flatMap((entry) => {
    const { base, groups } = entry.object,
      writes = groups.filter((group) => group.writes).map(({ members }) => members[0]);
    // A thread's own variable is only of interest where tasks share it.
    const isPrivate = own === undefined || bases.isPrivate(base, own),
      isUnshared =
        isPrivate &&
        entry.arguments.size + entry.proofs.length === 0 &&
        !search.races.some(({ write }) => write.base === base);
    const isCompilers = bases.source.slotName(base) === '' || writes[0].spelling().name === 'unnamed memory';
    return isUnshared || (isCompilers && !search.races.some(({ write }) => write.base === base))
      ? []
      : explainer.ofEntry(entry, writes);
  });
  const call = region.kind === 'root' ? undefined : region.site.stack().at(-1);
  return { calls: call === undefined ? [] : [call], objects: joinObjects(objects), settled: [] };
}
