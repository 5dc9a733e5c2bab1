// The tree of a region's directives, each with the sharing of the variables that are used in it.
import { containersOf, type Bases } from '../../model/model.js';
import type { Directive } from '../../model/results.js';
import type { Directed } from '../../model/source.js';
import type { Access } from '../../model/steps.js';
import { accessesIn, partsOf, type Item, type Part } from '../outline.js';
import { placeIn } from './place.js';

type Sharing = Directive['variables'][number]['sharing'];

/** The variable that the directive's text, or anything for a static, calls the accessed memory. */
function variableOf(access: Access, around: Directed | undefined, bases: Bases): string | undefined {
  const inText = access.site.stack(around?.site).length === 0 || around === undefined;
  const { name, label } = access.spelling(),
    written = inText ? label().local : (bases.source.namedIn(around, access) ?? bases.source.staticOf(access))?.name;
  return name === 'unnamed memory' ? undefined : /^[^.%-]+/.exec(written ?? '')?.[0];
}

function sharingOf(access: Access, directed: Directed | undefined, bases: Bases): Sharing {
  const { base } = access;
  if (base.args.length > 0 && bases.source.staticOf(access) !== undefined) return 'threadprivate';
  const team = directed && [...containersOf(directed), directed].findLast((outer) => outer.kind === 'team');
  const own = team?.thread ?? (directed?.kind === 'loop' ? directed.counter : undefined);
  if (directed?.kind === 'task' && bases.source.namedIn(directed, access) !== undefined) return 'shared';
  return own !== undefined && bases.isPrivate(base, own) ? 'private' : 'shared';
}

function variablesOf(parts: Part[], firstChild: number, bases: Bases): Directive['variables'] {
  const [{ directed, items }] = parts,
    found = new Map<string, Sharing>();
  for (const access of accessesIn(items)) {
    const name = variableOf(access, directed, bases);
    if (name === undefined || found.get(name) === 'shared') continue;
    found.set(name, sharingOf(access, directed, bases));
  }
  for (const part of parts) {
    for (const { name, sharing, line } of part.directed ? bases.source.copiesIn(part.directed) : []) {
      // An inner construct's copy leaves the variable shared here.
      const isInner = line >= firstChild || (sharing === 'private' && firstChild < Infinity);
      if (!(isInner && found.get(name) === 'shared')) found.set(name, sharing);
    }
  }
  return [...found].map(([name, sharing]) => ({ name, sharing })).sort((a, b) => (a.name < b.name ? -1 : 1));
}

function directiveOf(part: Part, home: string | undefined, bases: Bases): Directive {
  // The parts of a combined construct share a line.
  const combined = [part];
  let children = partsOf(part.items);
  while (children.length > 0 && children.every(({ line }) => line === part.line) && part.line > 0) {
    combined.push(children[0]);
    children = partsOf(children[0].items);
  }
  const firstChild = Math.min(...children.filter(({ directed }) => directed).map(({ line }) => line));
  const owners = combined.filter(({ directed }) => directed !== undefined);
  return {
    name: combined
      .map(({ name }) => name)
      .join(' ')
      .replace('taskgroup taskloop', 'taskloop'),
    ...placeIn(home, part.site),
    variables: owners.length === 0 ? [] : variablesOf(owners, firstChild, bases),
    children: children.map((child) => directiveOf(child, home, bases)),
  };
}

/** Tasks outside any region stand under the function that makes them. */
export function directiveTree(items: Item[], home: string | undefined, bases: Bases): Directive {
  const parts = partsOf(items),
    children = parts.map((part) => directiveOf(part, home, bases));
  const caller = parts.find(({ directed }) => directed)?.directed?.site.functionName();
  return children.length === 1
    ? children[0]
    : { name: `tasks of '${caller}'`, line: parts[0]?.line ?? 0, variables: [], children };
}
