// Flang makes a `workshare` into `single` constructs and loops, with barriers between them. OpenMP promises only that
// its statements seem to run in order, and a barrier at the end unless there is `nowait`. So one thread is taken to run
// all the pieces, and the barriers between them do not count.
import type { Point } from '../../symbolic/frame.js';
import { ONE, ZERO, variable, type Term } from '../../terms/term.js';
import type { Builder } from '../builder.js';
import { hasNowait } from '../directives.js';
import type { Directive } from '../source-provider.js';

interface Workshare {
  directive: Directive;
  nowait: boolean;
}

/** The construct that the call of the runtime is a piece of. Nothing runs beside a `parallel workshare`. */
export function workshareOf(builder: Builder, at: Point): Workshare | undefined {
  if (at.frame.source.module.language !== 'fortran') return undefined;
  return at.frame.note(at.instruction, 'workshare', () => {
    const { file, line } = builder.site(at).position(),
      all = builder.source.directivesIn(at, file),
      ends = all.filter(({ words }) => words.has('workshare') && !words.has('parallel'));
    const index = ends.findLastIndex((one) => one.line <= line);
    if (index < 0 || ends[index].name !== 'workshare') return {};
    // A `parallel` construct inside it has directives of its own.
    if (all.some((one) => one.line === line && one !== ends[index])) return {};
    return { found: { directive: ends[index], nowait: ends.slice(index, index + 2).some(hasNowait) } };
  }).found;
}

/** At the start of a piece: takes back the barrier that ended the one before, and returns the thread that runs them. */
export function beginPiece(builder: Builder, at: Point, { directive }: Workshare): Term {
  const { container, run } = builder.state,
    last = container.body.findLast(({ kind }) => kind !== 'access');
  if (last?.kind === 'barrier' && last.implicit && last.site.position().line === directive.line) builder.takeBack(last);
  const family = at.frame.family(directive, 'runner', 'schedule', { min: 0 });
  return run.team.size === ONE ? ZERO : variable(family, builder.machine.argsFor(~run.team.thread.varies));
}
