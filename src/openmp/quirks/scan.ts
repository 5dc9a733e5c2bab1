// In a loop with an `inscan` reduction of a global variable, clang moves the partial results through the global itself,
// and not through the iteration's copy as it does for a local one. The source has no such accesses.
import type { Base } from '../../symbolic/bases.js';
import type { Point } from '../../symbolic/frame.js';
import type { Builder } from '../builder.js';
import { directivesAt, namesIn } from '../directives.js';

export function isScanSlip(builder: Builder, at: Point, { kind, variable }: Base): boolean {
  const { container } = builder.state,
    worksharing = container.kind === 'loop' ? container.worksharing : undefined;
  if (kind !== 'global' || variable === undefined || worksharing === undefined) return false;
  const position = worksharing.site.position();
  const isScanned = directivesAt(builder, at, position).some(
    (directive) =>
      directive.words.get('reduction')?.startsWith('inscan') === true &&
      namesIn(directive, 'reduction').includes(variable.name),
  );
  return isScanned && builder.site(at).position().line === position.line;
}
