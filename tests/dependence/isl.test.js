import t from 'tap';
import fc from 'fast-check';
import { findPoint, loadIsl, sampleWithIsl } from '../../build/dependence/isl.js';

const atLeastZero = (constant, ...terms) => ({ terms, constant, equality: false });
const zero = (constant, ...terms) => ({ terms, constant, equality: true });
const between = (variable, low, high) => [atLeastZero(-low, [variable, 1]), atLeastZero(high, [variable, -1])];

function satisfies(point, constraints) {
  return constraints.every(({ terms, constant, equality }) => {
    const sum = terms.reduce((total, [at, factor]) => total + BigInt(factor) * BigInt(point[at]), BigInt(constant));
    return equality ? sum === 0n : sum >= 0n;
  });
}

function anyPointInBox(count, radius, constraints, prefix = []) {
  if (prefix.length === count) return satisfies(prefix, constraints);
  for (let value = -radius; value <= radius; value++) {
    if (anyPointInBox(count, radius, constraints, [...prefix, value])) return true;
  }
  return false;
}

function systems(count, number) {
  const terms = fc.array(fc.tuple(fc.nat(count - 1), number), { minLength: 1, maxLength: 4 });
  const equality = fc.nat(3).map((roll) => roll === 0);
  return fc.array(fc.record({ terms, constant: number, equality }), { minLength: 1, maxLength: 6 });
}

const small = fc.integer({ min: -7, max: 7 });
const wide = fc.tuple(small, fc.constantFrom(1, 2 ** 31, 2 ** 32 + 1, 2 ** 48), small).map(([a, b, c]) => a * b + c);

/** Without the cheap tests in front, which settle most small systems. */
function islAlone(variableCount, constraints) {
  const rows = (wanted) => constraints.filter(({ equality }) => equality === wanted).map(({ terms, constant }) => {
    const row = [constant, ...new Array(variableCount).fill(0)];
    for (const [variable, coefficient] of terms) row[variable + 1] += coefficient;
    return row;
  });
  const answer = sampleWithIsl({ variableCount, equalities: rows(true), inequalities: rows(false) });
  return answer === 'empty' ? { conflict: [...constraints.keys()] } : answer;
}

const kindOf = (answer) => (Array.isArray(answer) ? 'point' : answer.conflict ? 'empty' : answer);

for (const [solve, name, number] of [findPoint, islAlone].flatMap((f) => [[f, 'small', small], [f, 'wide', wide]])) {
  t.test(`${solve.name} agrees with enumeration on boxed systems with ${name} coefficients`, async (t) => {
    const seen = { empty: 0, point: 0 };
    fc.assert(fc.property(systems(4, number), (system) => {
      const constraints = [...system, ...[0, 1, 2, 3].flatMap((variable) => between(variable, -2, 2))];
      const answer = solve(4, constraints);
      seen[kindOf(answer)]++;
      // The constraints that it blames must have no point in a wider box either.
      if (answer.conflict) return !anyPointInBox(4, 3, answer.conflict.map((position) => constraints[position]));
      return answer !== 'too-hard' && satisfies(answer, constraints);
    }), { seed: 1, numRuns: 1000 });
    t.ok(seen.empty > 100 && seen.point > 100, 'both answers occur');
  });
}

t.test('finds a point in unbounded systems that were built around one', async (t) => {
  const hidden = fc.array(fc.integer({ min: -1000, max: 1000 }), { minLength: 8, maxLength: 8 });
  t.doesNotThrow(() => fc.assert(fc.property(hidden, systems(8, small), systems(8, small), (point, first, second) => {
    const constraints = [...first, ...second].map(({ terms, constant, equality }) => {
      const sum = terms.reduce((total, [at, factor]) => total + factor * point[at], 0);
      return { terms, equality, constant: (equality ? 0 : Math.abs(constant)) - sum };
    });
    const answer = findPoint(8, constraints);
    return Array.isArray(answer) && satisfies(answer, constraints);
  }), { seed: 2, numRuns: 500 }));
});

/** Pugh's example: it has rational points and no integer one. */
const THIN = [
  atLeastZero(-27, [0, 11], [1, 13]), atLeastZero(45, [0, -11], [1, -13]),
  atLeastZero(10, [0, 7], [1, -9]), atLeastZero(4, [0, -7], [1, 9]),
];

t.test('decides over the integers', async (t) => {
  loadIsl();
  t.equal(kindOf(findPoint(2, THIN)), 'empty');
  t.equal(kindOf(findPoint(2, [zero(1, [0, 2], [1, -4])])), 'empty');
  t.equal(kindOf(findPoint(1, [atLeastZero(-1, [0, 1], [0, -1])])), 'empty', 'repeated terms add up');
  t.strictSame(findPoint(0, []), []);
});

t.test('prefers values near zero', async (t) => {
  const ranges = [0, 1].flatMap((variable) => between(variable, -(2 ** 31), 2 ** 31 - 1));
  t.strictSame(findPoint(3, [...ranges, zero(1, [0, 1], [1, -1])]), [0, 1, 0]);
});

t.test('keeps values above 32 bits exact, and refuses those above 53', async (t) => {
  const constraints = [zero(0, [0, 2], [1, -3]), ...between(1, 2 ** 45 + 1, 2 ** 45 + 2)];
  for (const solve of [findPoint, islAlone]) t.strictSame(solve(2, constraints), [3 * 2 ** 44 + 3, 2 ** 45 + 2]);
  t.equal(findPoint(2, [zero(0, [0, 3], [1, -(2 ** 40)]), atLeastZero(-(2 ** 40), [1, 1])]), 'too-hard');
});

t.test('gives up at the cap and then answers as before, without growing', async (t) => {
  const before = process.memoryUsage().external;
  const answers = new Set();
  for (let operations = 1; operations < 3000; operations++) answers.add(kindOf(findPoint(2, THIN, operations)));
  t.strictSame([...answers], ['too-hard', 'empty']);
  t.ok(process.memoryUsage().external - before < 2 ** 23);
});

t.test('recovers when isl runs out of memory', async (t) => {
  const terms = Array.from({ length: 9000 }, (_, variable) => [variable, 2 + (variable % 2)]);
  t.equal(islAlone(terms.length, [zero(1, ...terms)]), 'too-hard');
  t.equal(kindOf(findPoint(2, THIN)), 'empty');
});
