// `simd` loops: how far apart concurrent iterations can be, and what each lane has to itself.
import type { NaturalLoop } from '../../cfg/prepared.js';
import { isAccess, stepsIn } from '../../model/model.js';
import type { Loop, Simd, Site } from '../../model/steps.js';
import type { Frame, Point } from '../../symbolic/frame.js';
import { termOf } from '../../symbolic/values.js';
import { isTrue } from '../../terms/compare.js';
import { TRUE } from '../../terms/condition.js';
import type { Term, Variable } from '../../terms/term.js';
import type { Builder } from '../builder.js';
import { namesIn, numberIn } from '../directives.js';
import { simdCondition } from '../find-constructs.js';
import type { Directive } from '../source-provider.js';

/** Whether the variable at this address is the index of a `do` loop inside the loop. */
function countsIn({ prepared: { blocks } }: Frame, loop: NaturalLoop, address: number): boolean {
  return [...loop.blocks]
    .map((index) => blocks[index])
    .some(
      (block) =>
        block.loop !== loop &&
        block.instructions.some(
          (store) =>
            store.op === 'store' &&
            store.pointer.kind === 'local' &&
            store.pointer.index === address &&
            block.loop?.header.phis.some(({ result }) => store.value.kind === 'local' && store.value.index === result),
        ),
    );
}

/** Each lane has its own copy of what the loop declares, of what a clause makes private, and of temporaries. */
function isLanePrivate(
  { machine, source }: Builder,
  frame: Frame,
  loop: NaturalLoop,
  counter: Term,
  base: Variable,
): boolean {
  const { kind, made, variable } = machine.bases.of(base);
  const fortran = frame.source.module.language === 'fortran';
  if (
    fortran &&
    variable !== undefined &&
    source.indicesOf(frame, loop, counter, true).some(({ name }) => name === variable.name)
  )
    return true;
  if (kind !== 'stack' || made?.frame !== frame) return false;
  if (variable === undefined || variable.artificial || (fortran && countsIn(frame, loop, made.instruction.result)))
    return true;
  const { declarations } = frame.prepared.source.body();
  const own = declarations.find(({ local }) => local === made.instruction.result);
  // Flang declares a private copy as a second variable of the same name.
  const first = declarations.find((declaration) => declaration.variable.name === variable.name);
  return own !== undefined && (loop.blocks.has(own.block) || (fortran && own !== first));
}

function simdDirective({ source }: Builder, at: Point, site: Site): Directive | undefined {
  const { file, line } = site.position();
  return source.directivesIn(at, file).findLast((one) => one.line <= line && one.words.has('simd'));
}

/** Clang gives the lanes of `taskloop simd` no copies of their own for a reduction, nor flang 19 those of `simd`. */
function isReduced(builder: Builder, at: Point, loop: Loop, base: Variable): boolean {
  if (builder.reductionCopies.has(base.family)) return loop.worksharing?.construct === 'taskloop';
  if (at.frame.source.module.language !== 'fortran') return false;
  const names = namesIn(simdDirective(builder, at, loop.site), 'reduction'),
    access = names.length === 0 ? undefined : [...stepsIn(loop)].filter(isAccess).find((step) => step.base === base);
  return access !== undefined && names.includes(access.spelling().through);
}

/**
 * Clang keeps what `taskloop simd` makes private in the task's payload, with no names and one copy for all lanes. That
 * is all that the loop writes there, unless it writes more places than the clauses name.
 */
function isPrivatePayload(builder: Builder, at: Point, loop: Loop, base: Variable): boolean {
  if (loop.worksharing?.construct !== 'taskloop' || base !== loop.worksharing.payload) return false;
  const directive = simdDirective(builder, at, loop.site),
    names = ['private', 'lastprivate', 'linear'].flatMap((clause) => namesIn(directive, clause));
  const writes = [...stepsIn(loop)].filter(isAccess).filter((step) => step.writes && step.base === base);
  return (
    new Set(writes.map(({ offset, bounds }) => (bounds.length > 0 ? bounds[0].limit : offset))).size <= names.length
  );
}

/** The compilers record `simdlen` in place of `safelen` when there are both, and mark no loop that has the latter. */
function safelenOf(
  builder: Builder,
  at: Point,
  { hints }: NaturalLoop,
  site: Site,
): Pick<Simd, 'safelen' | 'leastSafelen'> {
  const width = hints?.parallelAccesses === true ? undefined : hints?.vectorizeWidth;
  if (width === undefined) return { safelen: Infinity, leastSafelen: undefined };
  const directive = simdDirective(builder, at, site);
  if (directive?.words.has('simdlen') !== true) return { safelen: width, leastSafelen: undefined };
  const argument = directive.words.get('safelen'),
    safelen =
      argument === directive.words.get('simdlen') ? width : argument === undefined ? Infinity : numberIn(argument);
  return { safelen: safelen ?? Infinity, leastSafelen: safelen === undefined ? width : undefined };
}

export function simdOf(builder: Builder, at: Point, loop: NaturalLoop, step: Loop): Simd {
  const { site, counter } = step,
    condition = simdCondition(at.frame.prepared, loop);
  return {
    ...safelenOf(builder, at, loop, site),
    when: condition === undefined ? TRUE : isTrue(termOf(builder.machine, at.frame, condition)),
    site,
    isLanePrivate: (base) =>
      isLanePrivate(builder, at.frame, loop, counter, base) ||
      isReduced(builder, at, step, base) ||
      isPrivatePayload(builder, at, step, base),
  };
}
