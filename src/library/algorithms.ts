// What is known of some library functions beyond their rows, which bears on how their bodies or callbacks are followed.
import type { CallFact } from '../facts/fact.js';

/** How the leading arguments give the one range that the function works on. */
export function rangeTakenBy(name: string): 'two iterators' | 'three iterators' | 'count and size' | undefined {
  if (name === 'qsort' || name === 'qsort_r') return 'count and size';
  if (!name.startsWith('_ZSt')) return undefined;
  const [, algorithm] = /^_ZSt\d+([a-z_]+)I(P|N9__gnu_cxx17__normal_iteratorIP)/.exec(name) ?? [];
  if (/^(nth_element|partial_sort|rotate|inplace_merge)$/.test(algorithm)) return 'three iterators';
  return /^(sort|stable_sort|reverse|partition|unique|remove|remove_if|\w+_heap|shuffle)$/.test(algorithm)
    ? 'two iterators'
    : undefined;
}

/** Whether such a function only changes the order of the elements. */
export function permutesRange(name: string): boolean {
  return !/^_ZSt\d+(unique|remove|remove_if)I/.test(name);
}

/** What is assumed of a function in the place of following its body. */
export function assumptionFor(name: string): CallFact | undefined {
  return name.startsWith('_ZNSt16') && /^_ZNSt16_Sp_counted_baseI\w+E(10_M_release|15_M_weak_release)Ev$/.test(name)
    ? { kind: 'harmless-destructor' }
    : undefined;
}

/** With no comparison of the user's, a sort does nothing but rewrite its range. */
export function sortsNumbers(name: string, argumentCount: number): boolean {
  return (
    argumentCount === 2 &&
    /^_ZSt(4sort|11stable_sort)I(N9__gnu_cxx17__normal_iteratorI)?P[a-hijlmstxy](St6vector|E)/.test(name)
  );
}

/** Whether its first argument is a `unique_ptr`, which is no more than the one pointer to its object. */
export function takesOwner(name: string): boolean {
  return name.endsWith('6_M_ptrEv') && /^_ZNK?St15__uniq_ptr_implI\w+St14default_delete/.test(name);
}

/**
 * The manager of a `std::function` copies and destroys the callable in its callees. Its own stores only answer
 * `target` and `target_type`, by putting the callable's address in the place of the callable.
 */
export function managesCallable(name: string): boolean {
  return name.includes('10_M_managerERSt9_Any_data');
}

export function asksForCallable(name: string): boolean {
  return /^_ZNK?St8functionI\w+E(6target|11target_type)[IE]/.test(name);
}
