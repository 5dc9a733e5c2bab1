// The relation between sizes that keeps the rows of different iterations apart, as `stride >= width` does for
// `out[y * stride + x]`. It is read off the subscripts, and offered only once the solver has shown that it suffices.
import { containersBelow, parallelismBit, type Pair } from '../../concurrency/pair.js';
import { turnsAround } from '../../concurrency/same-thread.js';
import { rangesMeet } from '../../dependence/overlap.js';
import { solve } from '../../dependence/solver.js';
import { isInside, type Bases } from '../../model/model.js';
import type { Access, Loop } from '../../model/steps.js';
import { factorsOf } from '../../terms/arithmetic.js';
import { atMost, differ } from '../../terms/compare.js';
import {
  add,
  coefficientOf,
  divideExactly,
  gcd,
  isConstant,
  ofAtom,
  scale,
  shift,
  strideOf,
  subtract,
  type Term,
} from '../../terms/term.js';
import { existenceOf, relevantTo } from '../existence.js';
import type { Race } from './conflict.js';
import { usesIn } from './uses.js';
import { labelOfValue } from './value-names.js';

const MOST_USES = 8;

/** The one variable that the counter is multiplied by in the offset, and the bytes for each unit of that. */
function strideIn({ offset }: Access, { counter }: Loop): { stride: Term; bytes: number } | undefined {
  const [own] = counter.atoms,
    products = offset.atoms.filter((atom) => factorsOf(atom).includes(own)),
    others = products.length === 1 ? factorsOf(products[0]).filter((factor) => factor !== own) : [];
  if (others.length !== 1) return undefined;
  const [factor] = others;
  return {
    stride: factor.kind === 'sum' ? factor.term : ofAtom(factor),
    bytes: Math.abs(coefficientOf(offset, products[0])),
  };
}

/** How many bytes an iteration's accesses stretch over, with the inner loops of the first. */
function spanOf(uses: Access[], loop: Loop): Term | undefined {
  const [first] = uses,
    gaps = uses
      .map(({ offset }) => subtract(offset, first.offset))
      .filter(isConstant)
      .map(({ constant }) => constant);
  let span: Term | undefined = shift(first.size, Math.max(...gaps) - Math.min(...gaps));
  for (const inner of containersBelow(loop, first)) {
    const step = inner.kind === 'loop' ? Math.abs(coefficientOf(first.offset, inner.counter.atoms[0])) : 0;
    if (inner.kind === 'loop' && step !== 0) span = span && inner.last && add(span, inner.last, step);
  }
  return span;
}

function spellTerm(term: Term, pair: Pair, bases: Bases): string | undefined {
  const whole = isConstant(term) ? String(term.constant) : labelOfValue(term, pair, bases)?.element;
  if (whole !== undefined) return whole;
  const parts = term.atoms.map((atom, index) => {
    const name = labelOfValue(ofAtom(atom), pair, bases)?.element,
      factor = Math.abs(term.coefficients[index]);
    return name && `${term.coefficients[index] < 0 ? '-' : '+'} ${factor === 1 ? '' : `${factor} * `}${name}`;
  });
  if (parts.includes(undefined)) return undefined;
  const rest = term.constant === 0 ? [] : [`${term.constant < 0 ? '-' : '+'} ${Math.abs(term.constant)}`];
  return [...parts.sort(), ...rest].join(' ').replace(/^\+ /, '');
}

/** `loop` is the parallel one, with both accesses in it. */
export function strideRelation(race: Race, loop: Loop, bases: Bases): string | undefined {
  const { pair, write } = race,
    {
      parallelism,
      views: [, other],
    } = pair,
    uses = [write, ...usesIn(race).filter((use) => use !== write)],
    found = strideIn(write, loop);
  // A loop that is met again may give one iteration to two threads.
  const isOnce = parallelism.kind === 'lanes' || turnsAround(parallelism.container, loop).length === 0,
    isPlain = uses.length <= MOST_USES && uses.every((use) => use.base === write.base && isInside(use, loop)),
    span = isOnce && isPlain ? spanOf(uses, loop) : undefined;
  if (found === undefined || span === undefined) return undefined;
  if ((write.base.varies | found.stride.varies | span.varies) >= parallelismBit(parallelism)) return undefined;
  const unit = gcd(gcd(strideOf(span), span.constant), found.bytes),
    [wide, needed] = [scale(found.stride, found.bytes / unit), divideExactly(span, unit)],
    effort = { queries: 0, samples: 0 };
  const areApart = (first: Access, second: Access): boolean => {
    const meet = rangesMeet(first, { offset: other.term(second.offset), size: other.term(second.size) }),
      essential = [atMost(needed, wide), differ(loop.counter, other.term(loop.counter)), meet],
      existing = [...existenceOf(first, effort), ...existenceOf(second, effort).map((part) => other.condition(part))];
    return solve({ essential, background: relevantTo(essential, existing), briefly: true }, effort).kind === 'none';
  };
  if (!uses.every((first) => !first.writes || uses.every((second) => areApart(first, second)))) return undefined;
  const [left, right] = [wide, needed].map((term) => spellTerm(term, pair, bases));
  return left && right && `${left} >= ${right}`;
}
