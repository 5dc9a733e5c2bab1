// The one way into this folder: the source as debug info and the source files show it.
import type { SourceProvider } from '../openmp/source-provider.js';
import { PointBranch } from './branches.js';
import { directivesIn } from './directives.js';
import { sourceFacts } from './facts.js';
import { lastLineOf, locationOf } from './lines.js';
import { PointSite } from './sites.js';
import { indicesOf, namesOf, spell } from './spelling.js';

export const sourceProvider: SourceProvider = {
  locationOf,
  lastLineOf,
  evaluatedBy(machine, graph) {
    const { isUserCode } = machine.environment;
    return {
      facts: sourceFacts(machine, graph),
      site: (at, loop, location) => new PointSite(at, isUserCode, loop, location),
      branch: (at, guard, condition, target, previous) =>
        new PointBranch(machine, at, guard, condition, target, previous),
      spell: (at, through, base) => spell(machine, at, through, base),
      nameOf: (at, pointer, which = 0) => namesOf(machine, at, pointer)[which],
      indicesOf: (frame, loop, counter, isWorksharing) => indicesOf(machine, frame, loop, counter, isWorksharing),
      directivesIn: ({ frame }, file) => directivesIn(frame.source.module, file),
    };
  },
};
