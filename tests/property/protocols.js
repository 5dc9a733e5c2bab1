// Small programs that synchronise by hand: spin locks, locks on rows, one-time initialisation, tree reductions and
// hand-made barriers. Each is right as written, and each `or` in it is a way to break it.

const CRITICAL = '_Pragma("omp critical")';

function spinLock(or, pick) {
  const take = pick(
    `while (__atomic_exchange_n(&word[K], ${or(1, 0)}, ${or('__ATOMIC_ACQUIRE', '__ATOMIC_RELAXED')}));`,
    `while (!__sync_bool_compare_and_swap(&word[K], 0, ${or(1, 0)}));`,
  ).replace('K', or('k', 'me'));
  const release = `__atomic_store_n(&word[k], 0, ${or('__ATOMIC_RELEASE', '__ATOMIC_RELAXED')});`;
  return `int k = i % 2; ${take} data[${or('k', 0)}]++; ${release} ${or('', release, 'data[k]++;')}
    ${or('', 'if (me == 2) __atomic_store_n(alias, 0, __ATOMIC_RELEASE);')}`;
}

function initialiseOnce(or, pick) {
  const k = pick('0', 'i % 2'),
    set = `__atomic_store_n(&word[${or(k, 1)}], ${or(1, 0, 'me')}, ${or('__ATOMIC_RELEASE', '__ATOMIC_RELAXED')});`;
  const check = pick('', `if (!__atomic_load_n(&word[${k}], ${or('__ATOMIC_ACQUIRE', '__ATOMIC_RELAXED')}))`),
    fill = `data[${k}] = 5;`;
  return `${or('', 'if (me)')} ${check} { ${CRITICAL}
      if (${or('', 'me == 1 ||')} !__atomic_load_n(&word[${k}], __ATOMIC_RELAXED)) { ${or(fill + set, set + fill)} } }
    own[me] = data[${or(k, 1)}];
    ${or('', `${CRITICAL} __atomic_store_n(alias, 0, __ATOMIC_RELEASE);`)}`;
}

function treeReduction(or, pick) {
  const meet = or('_Pragma("omp barrier")', ''),
    add = `data[me] += data[me + ${or('s', '2 * s')}];`;
  return pick(
    `for (int s = 1; s < 3; s *= 2) { ${meet} if (me % ${or('(2 * s)', 's')} == 0 && me + s < 3) ${add} }`,
    `for (int s = 1; s < size; s *= 2) { ${meet} if (me % ${or('(2 * s)', 's')} == 0 && me + s < size) ${add} }`,
    `for (int s = size / 2; s > 0; s /= 2) { ${meet} if (me ${or('<', '<=')} s) ${add} }`,
  );
}

function handshake(or) {
  const post = (flag) => `${CRITICAL} word[${flag}] = 1;`,
    wait = (flag) =>
      `for (int seen = 0; !seen;) { ${CRITICAL} if (word[${flag}]) word[${flag}] = ${or(0, 1)}, seen = 1; }`;
  const use = 'own[me] = data[0];';
  return `if (me == 0) { ${or(`data[0] = i; ${post(0)}`, `${post(0)} data[0] = i;`)} ${or(wait(1), '')} }
    else if (me == 1) { ${wait(0)} ${or(use + post(1), post(1) + use)} }
    else { ${or('', `${CRITICAL} *alias = 1;`, use)} }
    ${or('', 'if (me == 1) data[0]++;')}`;
}

function rowLocks(or) {
  const lock = or('k', 'me', 'k / 2 + me % 2');
  return `int k = (i + me) % 3; omp_set_lock(&locks[${lock}]);
    for (int j = 0; j ${or('<', '<=')} size - 1; j++) data[k * (size - 1) + j]++;
    omp_unset_lock(&locks[${lock}]); ${or('', 'own[me] = data[k];')}`;
}

export const PROTOCOLS = { spinLock, initialiseOnce, treeReduction, handshake, rowLocks };

/** A whole program of three threads. One in `rarity` of the choices is a mutation; with 0, none is. */
export function programOf(protocol, random, rarity) {
  const pick = (...choices) => choices[random(choices.length)],
    or = (right, ...wrong) => (rarity > 0 && random(rarity) === 0 ? pick(...wrong) : right);
  const turns = protocol === treeReduction ? 1 : 2;
  return `#include <omp.h>
    int word[4], data[16], own[3]; omp_lock_t locks[3];
    int main(void) {
      int *alias = word;
      for (int k = 0; k < 3; k++) omp_init_lock(&locks[k]);
      ${or('', 'word[1] = word[0] = ' + (protocol === spinLock ? 0 : 1) + ';')}
    #pragma omp parallel num_threads(3)
      for (int i = 0, me = omp_get_thread_num(), size = omp_get_num_threads(); i < ${turns} && size == 3; i++) {
        ${protocol(or, pick)}
      }
    }`;
}
