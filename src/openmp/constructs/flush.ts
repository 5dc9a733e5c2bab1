// Flushes. Each becomes the same call of the runtime, so its direction and its list are read from the directive.
import type { Access, Flush, Ordering } from '../../model/steps.js';
import type { Point } from '../../symbolic/frame.js';
import { callsRuntime } from '../abi.js';
import type { Builder } from '../builder.js';
import { directivesAt } from '../directives.js';
import type { Directive } from '../source-provider.js';

export function addFlush(builder: Builder, at: Point, ordering: Ordering, list?: Flush['list']): void {
  if (builder.state.observing) builder.add(builder.site(at), { kind: 'flush', ordering, list });
  builder.seeOthers(at, false);
}

/** A macro may write several on one line. */
function directiveOf(builder: Builder, at: Point): Directive | undefined {
  const written = directivesAt(builder, at, builder.site(at).position()).filter(({ name }) => name === 'flush');
  if (written.length <= 1) return written.at(0);
  const alike = at.frame.prepared.blocks
    .flatMap(({ instructions }) => instructions)
    .filter((one) => one.debug === at.instruction.debug && callsRuntime(one, 'flush'));
  return written[Math.max(0, alike.indexOf(at.instruction)) % written.length];
}

/** The compilers also put one after an atomic access. That of `acquire` or `release` goes with the access alone. */
function orderingAfterAtomic(builder: Builder, at: Point): Ordering {
  const { file, line } = builder.site(at).position(),
    words = builder.source.directivesIn(at, file).findLast((one) => one.line <= line)?.words;
  return words?.has('atomic') === true && (words.has('acquire') || words.has('release')) ? 'relaxed' : 'both';
}

export function flush(builder: Builder, at: Point): void {
  const { machine, state } = builder;
  if (!state.observing) return addFlush(builder, at, 'both');
  const words = directiveOf(builder, at)?.words;
  if (words === undefined) return addFlush(builder, at, orderingAfterAtomic(builder, at));
  const names = [...words.values()].join('').match(/\w+/g),
    isFortran = at.frame.source.module.language === 'fortran';
  // In C, to flush a pointer is not to flush what it points to.
  const has = (access: Access): boolean => {
    const { name, through } = access.spelling();
    return (
      (isFortran || machine.bases.of(access.base).kind !== 'pointer') &&
      [name, through].some((path) => names?.includes(/\w+/.exec(path)?.[0] ?? ''))
    );
  };
  const ordering = words.has('acquire') ? 'acquire' : words.has('release') ? 'release' : 'both';
  addFlush(builder, at, ordering, names === null ? undefined : { length: names.length, has });
}
