// The steps of a region arranged as its directives nest. Plain loops and calls leave no trace.
import { holdingAt } from '../concurrency/locksets.js';
import type { Directed } from '../model/source.js';
import type { Access, ExclusionKind, Site, Step } from '../model/steps.js';

export interface Part {
  kind: 'part';
  name: string;
  site: Site;
  line: number;
  /** The step that starts it. */
  step: Step;
  /** What tells it from others; the same for all copies that inlining makes. */
  key: object;
  /** For a construct with a data environment. */
  directed: Directed | undefined;
  items: Item[];
}

export type Item = Access | Part;

const BLOCKS: readonly ExclusionKind[] = ['single', 'master', 'critical', 'ordered', 'taskgroup'];

export function isFortran({ site }: Step): boolean {
  return /\.f\w*$/i.test(site.position().file);
}

export function holds(step: Step, ...kinds: ExclusionKind[]): boolean {
  return holdingAt(step).held.some(({ what }) => kinds.includes(what));
}

function nameOf(step: Step): string | undefined {
  switch (step.kind) {
    case 'team':
      return step.construct === 'teams' ? 'teams' : 'parallel';
    case 'task':
      return step.parent.kind === 'loop' && step.parent.site === step.site ? undefined : 'task';
    case 'loop': {
      const construct = step.worksharing?.construct,
        names = [construct === 'for' && isFortran(step) ? 'do' : construct, step.simd && 'simd'];
      return names.filter((name) => name !== undefined).join(' ') || undefined;
    }
    case 'enter':
      if (!BLOCKS.includes(step.what)) return undefined;
      return step.what === 'critical' && step.name() !== '' ? `critical(${step.name()})` : step.what;
    case 'barrier':
      return step.implicit ? undefined : 'barrier';
    case 'taskwait':
      return 'taskwait';
    default:
      return undefined;
  }
}

export function outlineOf(steps: readonly Step[], items: Item[] = []): Item[] {
  const open: { what: ExclusionKind; items: Item[] }[] = [];
  for (const step of steps) {
    const into = open.at(-1)?.items ?? items,
      name = nameOf(step);
    if (step.kind === 'access') into.push(step);
    else if (step.kind === 'leave' && open.at(-1)?.what === step.what) open.pop();
    else if (name === undefined && 'body' in step) outlineOf(step.body, into);
    if (name === undefined) continue;
    const directed = step.kind === 'team' || step.kind === 'loop' || step.kind === 'task' ? step : undefined;
    const site = (step.kind === 'loop' ? step.worksharing?.site : undefined) ?? step.site;
    const { line } = site.position(),
      inner = outlineOf(directed?.body ?? []);
    into.push({ kind: 'part', name, site, line, step, key: site.instruction, directed, items: inner });
    if (step.kind === 'enter') open.push({ what: step.what, items: inner });
  }
  return items;
}

export function accessesIn(items: readonly Item[]): Access[] {
  return items.flatMap((item) => (item.kind === 'access' ? [item] : accessesIn(item.items)));
}

/** Each construct once, however often it is called. */
export function partsOf(items: readonly Item[]): Part[] {
  const parts = items.filter((item) => item.kind === 'part');
  return parts.filter((part, index) => parts.findIndex(({ key }) => key === part.key) === index);
}
