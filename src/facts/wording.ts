// Facts in words, and in the syntax of assertions. Nothing reads these words back.
import { canBeAsserted, isCoarseOverlap, type Assumption, type DataFact, type Fact } from './fact.js';
import type { AccessPath } from './path.js';
import { spellRelation } from './relation.js';

const COARSE = ', which the points-to analysis gave up too much precision to tell';

function listed(paths: readonly AccessPath[]): string {
  const quoted = paths.map(({ text }) => `'${text}'`);
  return quoted.length === 1 ? quoted[0] : `${quoted.slice(0, -1).join(', ')} and ${quoted.at(-1)}`;
}

function meaningOf(fact: Fact): string {
  switch (fact.kind) {
    case 'injective':
      return `no two entries of '${fact.of.text}' are equal`;
    case 'monotone':
      return `the entries of '${fact.of.text}' never decrease`;
    case 'bounded':
      return `no value of '${fact.of.text}' is above ${fact.limit}`;
    case 'disjoint':
      return fact.paths.length === 1
        ? `the memory reached through different ${listed(fact.paths)} does not overlap`
        : `${listed(fact.paths)} do not overlap`;
    case 'unaliased':
      return `the memory of '${fact.of.text}' is reached through no other name`;
    case 'distinct-within':
      return `no two entries of '${fact.of.text}' are equal within one part that '${fact.within.text}' marks out`;
    case 'relation':
      return spellRelation(fact, true);
    case 'in-bounds':
      return `the subscripts of ${listed(fact.paths)} stay within bounds`;
    case 'harmless-call':
      return `'${fact.callee}', which has no body or model, touches nothing that threads share`;
    case 'harmless-destructor':
      return "the destructor that runs when a 'shared_ptr' has no owner left touches nothing that other threads use";
    case 'classes-in-sight':
      return `each '${fact.of}' is of a class or a type whose methods are in the program`;
    case 'callables-in-sight':
      return `'${fact.of}' holds one of the program's own callables`;
    case 'same-lock':
      return 'both accesses hold the same lock';
    case 'initialised-once':
      return 'only the first thread to take the lock writes';
    case 'paired-barriers':
      return 'the barriers, which the threads meet in different places, order the two accesses';
    case 'lock-handed-over':
      return 'a lock that is handed from thread to thread orders the two accesses';
    case 'tasks-ordered':
      return 'a wait or a chain of dependences in other iterations orders the two';
    case 'forward-dependence':
      return 'the compiler keeps the order of this lexically forward dependence';
    case 'unreached':
      return 'the program never gets to this region, as seems to be the case';
    case 'calls-as-seen':
      return 'the calls of this function that were not followed are as harmless as those that were';
    case 'own-argument':
      return `each thread that calls this function has its own '${fact.of.text}'`;
    case 'no-team':
      return 'no team calls this function, though it has a worksharing loop';
    case 'full-team':
      return 'the team gets all the threads that it asks for';
    case 'blocks-in-order':
      return "the blocks of a 'static' loop go to the threads in the order of their numbers";
    case 'one-thread-limit':
      return 'OMP_NUM_THREADS is not a list, so the maximum number of threads is the same inside the region';
    case 'whole-grains':
      return "each task gets exactly 'grainsize' iterations, as it would with 'strict'";
    case 'short-safelen':
      return "the value of 'safelen' is at most the distance between the two iterations";
    case 'included-task':
      return "the task is made inside a 'final' one, and so runs at once";
    case 'sinks-exist':
      return "the iterations through which the 'sink' clauses order the two all exist";
    case 'ordered-by-flag':
      return `the flag '${fact.flag.text}' orders the two accesses`;
    case 'never-returns':
      return `'${fact.callee}' never returns`;
    case 'thread-safe':
      return `the library's '${fact.callee}' is thread-safe, as most are though the standard does not demand it`;
    case 'synchronising-call':
      return `the call on line ${fact.line}, which is not modelled, keeps the two accesses apart`;
    case 'exclusive-guards':
      return `the conditions around line ${fact.line} never let both accesses happen`;
    case 'values-separate':
      return `the values of ${listed(fact.of)} keep the two accesses apart`;
    case 'index-separates':
      return 'the index, which is computed in a way that is not affine, keeps the two accesses apart';
    case 'product-separates':
      return 'the product of variables in the index keeps the two accesses apart';
    case 'subscripts-differ':
      return 'the subscripts, which this engine does not compare, differ';
  }
}

export function assertionFor(fact: DataFact): string {
  switch (fact.kind) {
    case 'injective':
      return `distinct(${fact.of.text})`;
    case 'monotone':
      return `increasing(${fact.of.text})`;
    case 'bounded':
      return `at-most(${fact.of.text}, ${fact.limit})`;
    case 'distinct-within':
      return `distinct-within(${fact.of.text}, ${fact.within.text})`;
    case 'unaliased':
      return `unaliased(${fact.of.text})`;
    case 'relation':
      return spellRelation(fact, false);
    case 'disjoint':
      return `${fact.paths.length === 1 ? 'distinct' : 'disjoint'}(${fact.paths.map(({ text }) => text).join(', ')})`;
  }
}

export function spellAssumption({ fact, asserted }: Assumption): string {
  if (asserted) return `${meaningOf(fact)} (asserted)`;
  return fact.kind === 'disjoint' && fact.paths.length === 1
    ? `the different ${listed(fact.paths)} do not overlap`
    : meaningOf(fact);
}

/** What would make a possible race safe, and the assertions that say so if there are any. */
export function spellNeeds(needs: readonly Fact[]): { condition: string; assertion: string | undefined } {
  return {
    condition: needs.map(meaningOf).join(' and ') + (needs.some(isCoarseOverlap) ? COARSE : ''),
    assertion: canBeAsserted(needs) ? needs.map(assertionFor).join(', ') : undefined,
  };
}
