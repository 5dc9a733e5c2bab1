// The relation between sizes that keeps the rows of different iterations apart, as `stride >= width` does for
// `out[y * stride + x]`. It is read off the subscripts, and offered only once the solver has shown that it suffices.
import { containersBelow, parallelismBit, type Pair } from '../../concurrency/pair.js';
import { turnsAround } from '../../concurrency/same-thread.js';
import { rangesMeet } from '../../dependence/overlap.js';
import { solve } from '../../dependence/solver.js';
import type { Bases } from '../../model/model.js';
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
import { labelOfValue } from './value-names.js';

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

/** How many bytes an iteration's inner loops and the two accesses stretch over. */
function spanOf({ first, second }: Pair, loop: Loop): Term | undefined {
  const gap = subtract(first.offset, second.offset);
  let span: Term | undefined = shift(first.size, isConstant(gap) ? Math.abs(gap.constant) : 0);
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
export function strideRelation(pair: Pair, loop: Loop, bases: Bases): string | undefined {
  const { first, second, parallelism, views } = pair,
    bit = parallelismBit(parallelism),
    found = strideIn(first, loop),
    span = spanOf(pair, loop);
  // A loop that is met again may give one iteration to two threads.
  const isOnce = parallelism.kind === 'lanes' || turnsAround(parallelism.container, loop).length === 0;
  if (!isOnce || found === undefined || span === undefined || first.base !== second.base) return undefined;
  if ((first.base.varies | found.stride.varies | span.varies) >= bit) return undefined;
  const unit = gcd(gcd(strideOf(span), span.constant), found.bytes),
    [wide, needed] = [scale(found.stride, found.bytes / unit), divideExactly(span, unit)];
  const effort = { queries: 0, samples: 0 },
    essential = [
      atMost(needed, wide),
      differ(loop.counter, views[1].term(loop.counter)),
      rangesMeet(first, { offset: views[1].term(second.offset), size: views[1].term(second.size) }),
    ];
  const existing = [first, second].flatMap((access, side) =>
    existenceOf(access, effort).map((part) => views[side].condition(part)),
  );
  if (solve({ essential, background: relevantTo(essential, existing) }, effort).kind !== 'none') return undefined;
  const [left, right] = [wide, needed].map((term) => spellTerm(term, pair, bases));
  return left && right && `${left} >= ${right}`;
}
