// A region as a picture: its task graph with phase intervals, made small enough to read, and its tree of directives.
import { phaseIntervals, type Interval } from '../../concurrency/phase-intervals.js';
import { taskGraphOf, type Node } from '../../concurrency/task-graph.js';
import { containersOf, type Bases } from '../../model/model.js';
import type { GraphNode, RegionGraph } from '../../model/results.js';
import type { Access, Step, Team } from '../../model/steps.js';
import { isConstant } from '../../terms/term.js';
import type { Region } from '../candidates.js';
import { accessesIn, holds, outlineOf, partsOf, type Item } from '../outline.js';
import { directiveTree } from './directive-tree.js';

const MOST_NAMES = 3;
const FIRST_PHASE: Interval = [1, 1];

function listed(verb: string, names: string[]): string[] {
  const more = names.length > MOST_NAMES ? ', …' : '';
  return names.length === 0 ? [] : [`${verb} ${names.slice(0, MOST_NAMES).join(', ')}${more}`];
}

/** The nodes that a stretch ends in: its own, those of its tasks that nothing has waited for, and of their tasks. */
interface Ends {
  last: number[];
  children: number[];
  descendants: number[];
}

const allOf = ({ last, children, descendants }: Ends): number[] => [...last, ...children, ...descendants];

class Picture {
  readonly nodes: GraphNode[] = [];
  readonly edges: [number, number][] = [];

  constructor(private readonly isShown: (access: Access) => boolean) {}

  add(kind: GraphNode['kind'], label: string, line: number, [low, high]: Interval, after: number[] = []): number {
    const index = this.nodes.push({ kind, label, line, phases: [low, high === Infinity ? null : high] }) - 1;
    this.link(after, index);
    return index;
  }

  link(sources: number[], to: number): void {
    for (const from of new Set(sources)) this.edges.push([from, to]);
  }

  private summary(accesses: Access[]): string {
    const names = (wanted: Access[]): string[] =>
      [...new Set(wanted.map((access) => access.spelling().name))].filter((name) => name !== 'unnamed memory');
    const shown = accesses.filter(this.isShown),
      written = names(shown.filter(({ writes }) => writes)),
      read = names(shown).filter((name) => !written.includes(name));
    const combines = shown.every((access) => holds(access, 'reduction'));
    return [...listed(combines ? 'reduction of' : 'writes', written), ...listed('reads', read)].join('; ');
  }

  /**
   * Draws the items one after another, with tasks branching off until something waits for them. The accesses of a
   * construct are in its own label.
   */
  chain(items: Item[], start: number[], phases: Interval, withCode: boolean): Ends {
    const parts = new Set(partsOf(items)),
      children: number[] = [],
      descendants: number[] = [];
    let last = start,
      code: Access[] = [];
    const flush = (next?: number): void => {
      // What stands on the next directive's line only sets that construct up.
      const own = code.filter((access) => this.isShown(access) && access.site.position().line !== next),
        label = withCode ? this.summary(own) : '';
      if (label !== '') last = [this.add('code', label, own[0].site.position().line, phases, last)];
      code = [];
    };
    for (const item of items) {
      if (item.kind === 'access') code.push(item);
      if (item.kind === 'access' || !parts.has(item)) continue;
      flush(item.line);
      const summary = this.summary(item.items.filter((inner) => inner.kind === 'access')),
        isTask = item.name === 'task' || item.name.startsWith('taskloop');
      const waited = item.name === 'taskwait' ? children.splice(0) : [];
      const label = summary === '' ? item.name : `${item.name} (${summary})`;
      const node = this.add(isTask ? 'task' : 'construct', label, item.line, phases, [...last, ...waited]),
        inner = this.chain(item.items, [node], phases, false);
      if (isTask) {
        children.push(...inner.last);
        descendants.push(...inner.children, ...inner.descendants);
      } else if (item.name === 'taskgroup' || item.directed?.kind === 'team') {
        last = allOf(inner);
      } else {
        last = inner.last;
        children.push(...inner.children);
        descendants.push(...inner.descendants);
      }
    }
    flush();
    return { last, children, descendants };
  }
}

function drawAnchor(picture: Picture, node: Node, team: Team, phases: Interval): number {
  if (node.kind === 'barrier') {
    const { implicit, site } = node.barrier;
    return picture.add('barrier', implicit ? 'implicit barrier' : 'barrier', site.position().line, phases);
  }
  if (node.kind === 'loop') {
    const [index] = node.loop.indices();
    return picture.add('code', index ? `loop '${index.name}'` : 'loop', node.loop.site.position().line, phases);
  }
  return node.kind === 'entry'
    ? picture.add('entry', team.construct === 'teams' ? 'teams' : 'parallel', team.site.position().line, phases)
    : picture.add('exit', 'end', 0, phases);
}

function drawTeam(picture: Picture, team: Team): void {
  const graph = taskGraphOf(team),
    intervals = phaseIntervals(graph),
    nodes = graph.nodes.filter((node) => intervals.has(node));
  const successorsOf = (node: Node): Node[] =>
    node.successors.map(({ to }) => to).filter(({ kind }) => kind !== 'code');
  const predecessors = new Map(nodes.map((node): [Node, Node[]] => [node, []]));
  for (const node of nodes) for (const { to } of node.successors) predecessors.get(to)?.push(node);

  // Code with the same neighbours is one stretch, whatever its guards. It is drawn where its first node stands.
  const stretches = new Map<string, Step[]>(),
    firsts = new Map<Node, Step[]>();
  for (const node of nodes) {
    if (node.kind !== 'code') continue;
    const key = [predecessors.get(node) ?? [], successorsOf(node)]
      .map((side) => side.map(({ index }) => index))
      .join(';');
    if (!stretches.has(key)) firsts.set(node, stretches.set(key, []).get(key) ?? []);
    for (const step of node.steps) stretches.get(key)?.push(step);
  }

  const drawn = new Map<Node, number>(),
    ends = new Map<Node, number[]>(),
    bridged = new Set<string>();
  for (const node of nodes) {
    const phases = intervals.get(node) ?? FIRST_PHASE,
      steps = firsts.get(node);
    if (node.kind !== 'code') {
      drawn.set(node, drawAnchor(picture, node, team, phases));
    } else if (steps !== undefined) {
      const before = predecessors.get(node) ?? [],
        start = before.flatMap((from) => drawn.get(from) ?? []),
        size = picture.nodes.length;
      const open = picture.chain(outlineOf(steps.sort((a, b) => a.index - b.index)), start, phases, true);
      if (picture.nodes.length === size) continue;
      ends.set(node, allOf(open));
      for (const from of before) for (const to of successorsOf(node)) bridged.add(`${from.index} ${to.index}`);
    }
  }
  for (const node of nodes) {
    for (const to of new Set(successorsOf(node))) {
      const target = drawn.get(to),
        own = drawn.get(node);
      if (target === undefined || bridged.has(`${node.index} ${to.index}`)) continue;
      picture.link(own === undefined ? (ends.get(node) ?? []) : [own], target);
    }
  }
}

function draw(region: Region, name: string, bases: Bases): RegionGraph {
  const own = region.kind === 'team' ? region.thread : region.kind === 'loop' ? region.counter : undefined;
  const isPrivate = ({ base }: Access): boolean =>
    (own !== undefined && bases.isPrivate(base, own)) ||
    (region.kind === 'loop' && region.simd?.isLanePrivate(base) === true);
  const isHandedToTask = (access: Access): boolean => {
    const task = containersOf(access).findLast((container) => container.kind === 'task');
    return task !== undefined && bases.source.namedIn(task, access) !== undefined;
  };
  // Reading a bound or a pointer that nothing here writes is in every stretch, and says nothing.
  const items = outlineOf(region.kind === 'root' ? region.body : [region]),
    written = new Set(accessesIn(items).flatMap(({ writes, base }) => (writes ? [base.family] : [])));
  const picture = new Picture(
    (access) =>
      (!isPrivate(access) || isHandedToTask(access)) && (written.has(access.base.family) || !isConstant(access.offset)),
  );
  const directives = directiveTree(items, bases);
  if (region.kind === 'team') {
    drawTeam(picture, region);
  } else {
    const entry = picture.add('entry', region.kind === 'root' ? 'start' : `start of ${name}`, 0, FIRST_PHASE);
    picture.add('exit', 'end', 0, FIRST_PHASE, allOf(picture.chain(items, [entry], FIRST_PHASE, true)));
  }
  return { nodes: picture.nodes, edges: picture.edges, directives };
}

/** A picture that cannot be drawn does not cost the region its verdict. */
export function graphOf(region: Region, name: string, bases: Bases): RegionGraph | undefined {
  try {
    return draw(region, name, bases);
  } catch (error) {
    if (process.env.OMPCHECK_DEBUG !== undefined) throw error;
    return undefined;
  }
}
