// Flushes. Each becomes the same call of the runtime, so its direction and its list are read from the directive.
import type { Access, Flush, Ordering } from '../../model/steps.js';
import type { Point } from '../../symbolic/frame.js';
import type { Builder } from '../builder.js';
import { directiveAbove, directiveFor, directivesAt } from '../directives.js';

export function addFlush(builder: Builder, at: Point, ordering: Ordering, list?: Flush['list']): void {
  if (builder.state.observing) builder.add(builder.site(at), { kind: 'flush', ordering, list });
  builder.seeOthers(at, false);
}

/** The compilers also put one after an atomic access. That of `acquire` or `release` goes with the access alone. */
function orderingAfterAtomic(builder: Builder, at: Point): Ordering {
  const words = directiveAbove(builder, at, builder.site(at).position())?.words;
  return words?.has('atomic') === true && (words.has('acquire') || words.has('release')) ? 'relaxed' : 'both';
}

export function flush(builder: Builder, at: Point): void {
  const { machine, state } = builder;
  if (!state.observing) return addFlush(builder, at, 'both');
  const written = directivesAt(builder, at, builder.site(at).position()).filter(({ name }) => name === 'flush'),
    words = directiveFor(at, at.instruction, written)?.words;
  if (words === undefined) return addFlush(builder, at, orderingAfterAtomic(builder, at));
  const names = [...words.values()].join('').match(/\w+/g),
    isFortran = at.frame.source.module.language === 'fortran';
  // In C, to flush a pointer is not to flush what it points to.
  const has = (access: Access): boolean => {
    const { name, through } = access.spelling(),
      paths = isFortran ? [name, through] : [machine.bases.of(access.base).variable?.name ?? ''];
    return (
      (isFortran || machine.bases.of(access.base).kind !== 'pointer') &&
      paths.some((path) => names?.includes(/\w+/.exec(path)?.[0] ?? ''))
    );
  };
  const ordering = words.has('acquire') ? 'acquire' : words.has('release') ? 'release' : 'both';
  addFlush(builder, at, ordering, names === null ? undefined : { length: names.length, has });
}
