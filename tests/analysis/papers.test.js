// The examples of the papers that the race check builds on, each written afresh as a program.
import t from 'tap';
import { DEFAULT_RULES, analyseText } from '../support/labelled.js';
import { CLANG_VERSIONS, FLANG_VERSIONS } from '../support/ompcheck.js';

const BARRIER = '_Pragma("omp barrier")';

/**
 * The pairs of the places `@name` in the source that two threads can be at together. Each pair gets a variable of its
 * own, which one place writes and the other reads. Two writes never race, since only thread 0 makes them.
 */
async function concurrentPlaces(source, options) {
  const names = source.match(/(?<=@)\w+/g).sort();
  const pairs = names.flatMap((one, index) => names.slice(index + 1).map((other) => [one, other]));
  const accessesAt = (place) =>
    pairs
      .filter((pair) => pair.includes(place))
      .map((pair) => (pair[0] === place ? `if (is_first()) ${pair.join('_')} = 1;` : `use(${pair.join('_')});`));
  const program = `#include <omp.h>
    int ${pairs.map((pair) => pair.join('_'))};
    static void use(int value) {}
    #define is_first() (${options?.first ?? 'omp_get_thread_num() == 0'})
    ${source.replace(/@(\w+)/g, (_, place) => `{\n${accessesAt(place).join('\n')}\n}`)}`;
  const { findings, regions } = await analyseText(program, options);
  t.same(regions.filter(({ verdict }) => verdict === 'unknown'), []);
  return [...new Set(findings.map(({ variable }) => variable))].sort();
}

const parallel = (body) => `void run(int n, int c, int d) { _Pragma("omp parallel") { ${body} } }`;

t.test("LLOV's loop of 100 barriers", async (t) => {
  const source = parallel(`@S1 for (int i = 0; i < 100; i++) { @S2 ${BARRIER} @S3 } @S4`);
  // S2 of one turn runs beside S3 of the turn before. S1 and S4 are 100 barriers apart.
  t.same(await concurrentPlaces(source), ['S1_S2', 'S2_S3', 'S3_S4']);
  const { regions } = await analyseText(
    `int before, top, bottom, after;
    ${parallel(`before = 1;\n for (int i = 0; i < 100; i++) {\n top = 1;\n ${BARRIER}\n bottom = 1; }\n after = 1;`)}`,
    { graphs: true },
  );
  const phasesOf = (name) => regions[0].graph.nodes.find(({ label }) => label.includes(name)).phases;
  t.same(['before', 'top', 'bottom', 'after'].map(phasesOf), [[1, 1], [1, 100], [2, 101], [101, 101]]);
});

t.test("the five graphs of Lin's Table 2", async (t) => {
  t.same(await concurrentPlaces(parallel(`@N2 ${BARRIER} @N4 @N5 ${BARRIER} @N7`)), ['N4_N5'], '(a) in a row');

  // A thread may read a different value, so only the barriers say that all take the same arm.
  const branches = `int choice[2];
    static int chosen(int which) { int value; _Pragma("omp atomic read") value = choice[which]; return value; }
    ${parallel(`@N2 if (chosen(0)) { ${BARRIER} @N5 } else { ${BARRIER} @N6 }
      @N7 if (chosen(1)) { @N8 ${BARRIER} } else { @N9 ${BARRIER} } @N12`)}`;
  t.same(
    await concurrentPlaces(branches),
    ['N5_N7', 'N5_N8', 'N5_N9', 'N6_N7', 'N6_N8', 'N6_N9', 'N7_N8', 'N7_N9'],
    '(b) branches',
  );

  const loop = parallel(`@N2 int i = 0; do { @N3 ${BARRIER} @N5 } while (++i < n); @N6`);
  t.same(await concurrentPlaces(loop), ['N2_N3', 'N3_N5', 'N5_N6'], '(c) a loop');

  const nested = (outer) => `void run(void) { _Pragma("omp parallel ${outer}") {
    int outer = omp_get_thread_num();
    @N2 ${BARRIER} @N4 _Pragma("omp parallel") { @N6 ${BARRIER} @N8 } } }`;
  const first = 'outer == 0 && omp_get_thread_num() == 0';
  t.same(await concurrentPlaces(nested(''), { first }), ['N4_N6', 'N4_N8', 'N6_N8'], '(d) nested regions');
  t.same(await concurrentPlaces(nested('num_threads(1)'), { first }), [], '(d) the inner team alone');

  // Lin has to assume a loop around the call. Here the caller is in sight.
  const orphan = (calls) => `static void step(void) { @N2 ${BARRIER} @N4 } ${parallel(calls)}`;
  t.same(await concurrentPlaces(orphan('for (int i = 0; i < n; i++) step();')), ['N2_N4'], '(e) an orphaned barrier');
  t.same(await concurrentPlaces(orphan('step();')), [], '(e) called once');
});

/** Copies an array and finds its peak, as Lin's `foo` does. */
const peakInC = (reset, afterLoop) => `float copy(int n, const float *restrict from, float *restrict to) {
  float records = 0, peak;
  #pragma omp parallel reduction(+: records)
  {
    #pragma omp ${reset}
    peak = 0;
    float own = 0;
    #pragma omp for ${afterLoop}
    for (int i = 0; i < n; i++) {
      to[i] = from[i];
      if (from[i] > own) records += own = from[i];
    }
    #pragma omp critical
    if (peak <= own) peak = own;
  }
  return records - peak;
}`;

const peakInFortran = (afterSingle, afterLoop) => `real function foo(n, from, to)
  integer :: n, i
  real :: from(n), to(n), records, m, own
  records = 0
  !$omp parallel private(own) reduction(+: records)
  !$omp single
  m = 0
  !$omp end single ${afterSingle}
  own = 0
  !$omp do
  do i = 1, n
    to(i) = from(i)
    if (from(i) > own) then
      own = from(i)
      records = records + own
    end if
  end do
  !$omp end do ${afterLoop}
  !$omp critical
  if (m <= own) m = own
  !$omp end critical
  !$omp end parallel
  foo = records - m
end function`;

async function outcomeOf(source, options) {
  const { findings, regions } = await analyseText(source, options);
  const lines = ({ locations }) => locations.map(({ line }) => line).sort((left, right) => left - right);
  return {
    verdicts: regions.map(({ verdict }) => verdict),
    findings: findings.map((one) => `${one.certainty} ${one.rule} on ${one.variable}, lines ${lines(one)}`),
  };
}

const CLEAN = { verdicts: ['race-free'], findings: [] };

t.test("Lin's foo in C", async (t) => {
  for (const version of CLANG_VERSIONS) {
    const all = { version, rules: [...DEFAULT_RULES, 'order-race'] };
    t.same(await outcomeOf(peakInC('single nowait', 'nowait'), all), {
      verdicts: ['race'],
      findings: ['definite data-race on peak, lines 6,14'],
    });
    t.same(await outcomeOf(peakInC('single', 'nowait'), all), CLEAN);
    t.same(await outcomeOf(peakInC('single nowait', ''), all), CLEAN);
    t.same(await outcomeOf(peakInC('critical', 'nowait'), all), {
      verdicts: ['race-free'],
      findings: ['definite order-race on peak, lines 6,14'],
    });
    t.same(await outcomeOf(peakInC('critical', 'nowait'), { version }), CLEAN, 'without the rule');
  }
});

t.test("Lin's foo in Fortran", async (t) => {
  for (const version of FLANG_VERSIONS) {
    const options = { version, name: 'foo.f90' };
    t.same(await outcomeOf(peakInFortran('nowait', 'nowait'), options), {
      verdicts: ['race'],
      findings: ['definite data-race on m, lines 7,20'],
    });
    t.same(await outcomeOf(peakInFortran('', 'nowait'), options), CLEAN);
    t.same(await outcomeOf(peakInFortran('nowait', ''), options), CLEAN);
  }
});

t.test("Zhang and Gao's Figure 3: a lock excludes, and orders nothing around it", async (t) => {
  const side = (name) => `_Pragma("omp section") {
    @${name}1 omp_set_lock(&lock); @${name}2 omp_unset_lock(&lock); @${name}3 }`;
  const source = `omp_lock_t lock; void run(void) { _Pragma("omp parallel sections") { ${side('A')} ${side('B')} } }`;
  t.same(
    await concurrentPlaces(source, { first: '1' }),
    ['A1_B1', 'A1_B2', 'A1_B3', 'A2_B1', 'A2_B3', 'A3_B1', 'A3_B2', 'A3_B3'],
  );
});

t.test("Zhang and Gao's Figure 5", async (t) => {
  // The event is an atomic flag, and the loop is a region, since a barrier may not stand in a `for`.
  const sample = ({ order = 'seq_cst', sharing = '' }) => `#include <omp.h>
    #include <stdio.h>
    int main(void) {
      int a = getchar(), b = getchar(), x = 0, y = 0, z = 0, event = 0;
      omp_lock_t lock;
      omp_init_lock(&lock);
      #pragma omp parallel sections num_threads(2)
      {
        {
          a = 1;
          #pragma omp atomic write ${order}
          event = 1;
        }
        #pragma omp section
        {
          for (int seen = 0; !seen;) {
            #pragma omp atomic read ${order}
            seen = event;
          }
          b = a + 1;
        }
      }
      #pragma omp parallel ${sharing}
      if (a > 0 && b > 0) {
        x = omp_get_thread_num();
        omp_set_lock(&lock); z += x; omp_unset_lock(&lock);
        #pragma omp barrier
        y = omp_get_thread_num();
        omp_set_lock(&lock); z -= y; omp_unset_lock(&lock);
      } else {
        printf("%d %d %d", a, b, z);
      }
    }`;
  const racesIn = async (variant) => {
    const { findings, regions } = await analyseText(sample(variant));
    return [regions.map(({ verdict }) => verdict), findings.map(({ variable }) => variable).sort()];
  };
  t.same(await racesIn({}), [['race-free', 'race'], ['x', 'y']], 'the two races of their section 4.3');
  t.same(await racesIn({ sharing: 'private(x, y)' }), [['race-free', 'race-free'], []]);
  t.same(await racesIn({ sharing: 'private(x, y)', order: '' }), [['race', 'race-free'], ['a']], 'a relaxed event');
});
