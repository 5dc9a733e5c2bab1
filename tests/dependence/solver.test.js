// The solver against enumeration, on many questions that share conditions, so that it reuses what earlier proofs found.
import t from 'tap';
import { solve } from '../../build/dependence/solver.js';
import { Valuation } from '../../build/dependence/valuation.js';
import { divide, multiply, remainder } from '../../build/terms/arithmetic.js';
import { atMost, choose, differ, equal } from '../../build/terms/compare.js';
import { and, or } from '../../build/terms/condition.js';
import { add, constant, makeUninterpreted, variable } from '../../build/terms/term.js';
import { randomSource } from '../explore/harness.js';

const random = randomSource(Number(process.env.OMPCHECK_SEED ?? 1));
const pick = (items) => items[random(items.length)];
const VALUES = [-3, -2, -1, 0, 1, 2, 3];

function termOver(variables, depth) {
  const inner = () => termOver(variables, depth - 1),
    divisor = constant(2 + random(2));
  const makers = [
    () => add(constant(random(5) - 2), pick(variables), pick([1, 1, -1, 2, 3])),
    () => add(inner(), inner()),
    () => choose(conditionOver(variables, depth - 1), inner(), inner()),
    () => pick([divide, remainder])(inner(), divisor, random(2) === 0),
    () => multiply(pick(variables), pick(variables)),
  ];
  return depth <= 0 ? makers[0]() : pick(makers)();
}

function conditionOver(variables, depth) {
  if (depth > 0 && random(3) === 0)
    return pick([or, or, and])(...[0, 1].map(() => conditionOver(variables, depth - 1)));
  return pick([atMost, atMost, equal, differ])(termOver(variables, depth), termOver(variables, 0));
}

const seen = { none: 0, witness: 0, undecided: 0 },
  wrong = [];
let searches = 0;
for (let round = 0; round < 40; round++) {
  const variables = [0, 1, 2].map(() => variable(makeUninterpreted('input', { min: -3, max: 3 })));
  const atoms = variables.map((term) => term.atoms[0]),
    points = VALUES.flatMap((x) => VALUES.flatMap((y) => VALUES.map((z) => new Valuation(atoms, [x, y, z]))));
  const pool = Array.from({ length: 12 }, () => conditionOver(variables, 2)),
    effort = { queries: 0, samples: 0 };
  for (let question = 0; question < 40; question++) {
    const [essential, background] = [1 + random(2), random(5)].map((length) =>
      Array.from({ length }, () => pick(pool)),
    );
    const meets = (values) => [...essential, ...background].every((condition) => values.condition(condition));
    const { kind, values } = solve({ essential, background }, effort);
    const point =
      values &&
      new Valuation(
        atoms,
        variables.map((term) => values.term(term)),
      );
    seen[kind]++;
    if (kind === 'none' ? points.some(meets) : kind === 'witness' && !meets(point))
      wrong.push({ round, question, kind });
  }
  searches += effort.queries;
}
t.same(wrong, []);
t.ok(seen.none > 300 && seen.witness > 300 && seen.undecided < 30, JSON.stringify(seen));
t.ok(searches < seen.witness + seen.undecided + seen.none / 2, `most proofs need no search: ${searches} searches`);

t.test('a function of its own result has a value outside the sample', async (t) => {
  const next = makeUninterpreted('load', { min: 2 }),
    inner = variable(next, [constant(1)]),
    outer = variable(next, [inner]);
  const values = new Valuation(outer.atoms, [7]);
  t.same([values.term(inner), values.term(outer)], [2, 7]);
});
