// Flang 19 gives a task outside any region copies of the module variables that it uses, which OpenMP shares. What the
// task does to them is then not in its code, so the region is `unknown`.
import { prepare } from '../../cfg/prepare.js';
import { operandsOf } from '../../ir/operands.js';
import type { IrFunction, Value } from '../../ir/syntax.js';
import type { Site } from '../../model/steps.js';
import type { Point } from '../../symbolic/frame.js';
import type { Builder } from '../builder.js';
import { directivesAt, namesIn } from '../directives.js';

function globalsIn(value: Value): string[] {
  if (value.kind === 'aggregate') return value.elements.flatMap(globalsIn);
  return value.kind === 'global' ? [value.name] : [];
}

/** The copy is made in the task's own function, at the place of the variable's declaration. */
export function noteWrongCopies(builder: Builder, at: Point, entry: IrFunction, site: Site): void {
  const { machine } = builder,
    { module } = entry;
  if (module.language !== 'fortran' || !builder.state.observing) return;
  const [directive] = directivesAt(builder, at, site.position()),
    instructions = prepare(entry).blocks.flatMap((block) => block.instructions);
  if (directive?.words.get('default') === 'firstprivate') return;
  const listed = directive ? ['private', 'firstprivate', 'shared'].flatMap((name) => namesIn(directive, name)) : [],
    // The task itself may have been given the declaration's line.
    start = directive?.line ?? site.position().line + 1;
  for (const instruction of instructions) {
    const location = module.location(instruction.debug);
    if (location === undefined || (location.line >= start && location.file === site.position().file)) continue;
    for (const global of operandsOf(instruction).flatMap(globalsIn)) {
      const name = /^_QM.*E([a-z]\w*)$/.exec(global)?.[1];
      if (name === undefined || listed.includes(name)) continue;
      return machine.hooks.unmodelled(at, `this version of flang gives the task a copy of '${name}', which is shared`);
    }
  }
}
