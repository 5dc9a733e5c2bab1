// A region as a picture: its task graph with phase intervals, made small enough to read, and its tree of directives.
import { phaseIntervals, type Interval } from '../../concurrency/phase-intervals.js';
import { taskGraphOf, type Node } from '../../concurrency/task-graph.js';
import { containersOf, type Bases } from '../../model/model.js';
import type { RegionGraph } from '../../model/results.js';
import type { Access, Step, Team } from '../../model/steps.js';
import { isConstant } from '../../terms/term.js';
import type { Region } from '../candidates.js';
import { accessesIn, outlineOf } from '../outline.js';
import type { Race } from '../races/conflict.js';
import { allOf, Canvas } from './canvas.js';
import { directiveTree } from './directive-tree.js';

const FIRST_PHASE: Interval = [1, 1];

function drawAnchor(picture: Canvas, node: Node, team: Team, phases: Interval): number {
  if (node.kind === 'barrier') {
    const { implicit, site } = node.barrier;
    return picture.add('barrier', implicit ? 'implicit barrier' : 'barrier', site, phases);
  }
  if (node.kind === 'loop') {
    const [index] = node.loop.indices();
    return picture.add('code', index ? `loop '${index.name}'` : 'loop', node.loop.site, phases);
  }
  return node.kind === 'entry'
    ? picture.add('entry', team.construct === 'teams' ? 'teams' : 'parallel', team.site, phases)
    : picture.add('exit', 'end', undefined, phases);
}

/** Gives the nodes that it ends in. An inner team has the phases of the code around it. */
function drawTeam(picture: Canvas, team: Team, around?: Interval, after: number[] = []): number[] {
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
    const phases = around ?? intervals.get(node) ?? FIRST_PHASE,
      steps = firsts.get(node);
    if (node.kind !== 'code') {
      drawn.set(node, drawAnchor(picture, node, team, phases));
    } else if (steps !== undefined) {
      const before = predecessors.get(node) ?? [],
        start = before.flatMap((from) => drawn.get(from) ?? []),
        size = picture.nodes.length;
      const open = picture.sideBySide(outlineOf(steps.sort((a, b) => a.index - b.index)), start, phases);
      if (picture.nodes.length === size) continue;
      ends.set(node, open);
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
  const anchors = (kind: Node['kind']): number[] =>
    nodes.flatMap((node) => (node.kind === kind ? (drawn.get(node) ?? []) : []));
  for (const entry of anchors('entry')) picture.link(after, entry);
  return anchors('exit');
}

function draw(region: Region, name: string, races: readonly Race[], bases: Bases): RegionGraph {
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
  const racing = new Set(races.flatMap(({ pair }) => [pair.first, pair.second])),
    home = (region.kind === 'root' ? items.find(({ kind }) => kind === 'part') : region)?.site.position().file;
  const picture: Canvas = new Canvas(
    home,
    (access) =>
      racing.has(access) ||
      (access.endsLife === undefined &&
        (!isPrivate(access) || isHandedToTask(access)) &&
        (written.has(access.base.family) || !isConstant(access.offset))),
    (team, phases, after) => drawTeam(picture, team, phases, after),
  );
  if (region.kind === 'team') {
    drawTeam(picture, region);
  } else {
    const entry = picture.add('entry', region.kind === 'root' ? 'start' : `start of ${name}`, undefined, FIRST_PHASE),
      ends = allOf(picture.chain(items, [entry], { phases: FIRST_PHASE, isReplicated: false }));
    picture.link(ends, picture.add('exit', 'end', undefined, FIRST_PHASE));
  }
  const marked = races.flatMap(({ write, pair }): NonNullable<RegionGraph['races']> => {
    const [ours, theirs] = [write, write === pair.first ? pair.second : pair.first].map((access) =>
      picture.nodeOf(access),
    );
    if (ours === undefined || theirs === undefined) return [];
    return [{ variable: write.spelling().label().name, line: write.site.position().line, nodes: [ours, theirs] }];
  });
  return { nodes: picture.nodes, edges: picture.edges, races: marked, directives: directiveTree(items, home, bases) };
}

/** A picture that cannot be drawn does not cost the region its verdict. */
export function graphOf(region: Region, name: string, races: readonly Race[], bases: Bases): RegionGraph | undefined {
  try {
    return draw(region, name, races, bases);
  } catch (error) {
    if (process.env.OMPCHECK_DEBUG !== undefined) throw error;
    return undefined;
  }
}
