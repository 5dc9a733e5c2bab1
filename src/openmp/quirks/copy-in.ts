// Compilers put a barrier before a construct with `linear`, or with a variable that is both `firstprivate` and
// `lastprivate`. OpenMP promises less: only that the variable is copied out after all threads have copied it in.
import type { Instruction } from '../../ir/syntax.js';
import type { Worksharing } from '../../model/steps.js';
import type { Point } from '../../symbolic/frame.js';
import type { Builder } from '../builder.js';
import { directiveAbove, directivesAt, namesIn } from '../directives.js';
import type { Directive } from '../source-provider.js';

function copiedInAndOut(directive: Directive): string[] {
  const copiedOut = namesIn(directive, 'lastprivate'),
    linear = directive.words.get('linear')?.match(/\w+/g) ?? [];
  return [...linear, ...namesIn(directive, 'firstprivate').filter((name) => copiedOut.includes(name))];
}

/** Is called where a worksharing construct starts. */
export function takeBackCopyInBarrier(builder: Builder, at: Point): Worksharing['copying'] {
  const { container, observing } = builder.state,
    barrier = observing ? container.body.findLast(({ kind }) => kind !== 'access' && kind !== 'loop') : undefined;
  if (barrier?.kind !== 'barrier') return undefined;
  const directive = directivesAt(builder, at, builder.site(at).position()).find(
    (one) => copiedInAndOut(one).length > 0,
  );
  if (directive === undefined || directive.words.has('parallel')) return undefined;
  // Flang's has no location, and clang's has that of the directive.
  const hasLocation = (barrier.site.instruction as Instruction).debug >= 0;
  if (hasLocation && directiveAbove(builder, at, barrier.site.position())?.line !== directive.line) return undefined;
  builder.takeBack(barrier);
  return { copiedIn: container.body[barrier.index], variables: copiedInAndOut(directive) };
}
