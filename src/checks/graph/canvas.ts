// Draws the code between two barriers. Two nodes with no path between them may run at once: the constructs that a team
// shares out stand side by side, and a task branches off until something waits for it.
import type { Interval } from '../../concurrency/phase-intervals.js';
import { groupBy } from '../../model/group-by.js';
import { containersOf } from '../../model/model.js';
import type { GraphNode, RegionGraph } from '../../model/results.js';
import type { Access, Dependence, Loop, Site, Step, Team } from '../../model/steps.js';
import { FALSE } from '../../terms/condition.js';
import { Substitution } from '../../terms/substitute.js';
import { constant, isConstant } from '../../terms/term.js';
import { holds, partsOf, type Item, type Part } from '../outline.js';
import { placeIn } from './place.js';

const MOST_NAMES = 3;
const MOST_SECTIONS = 64;

function listed(verb: string, names: string[]): string[] {
  const more = names.length > MOST_NAMES ? ', …' : '';
  return names.length === 0 ? [] : [`${verb} ${names.slice(0, MOST_NAMES).join(', ')}${more}`];
}

/** A task that nothing has waited for yet, with the nodes that it ends in. */
interface Child {
  dependences: readonly Dependence[];
  ends: number[];
  /** Where its creator was. */
  after: number[];
}

/** The nodes that a stretch ends in: its own, those of its tasks that nothing has waited for, and of their tasks. */
export interface Ends {
  last: number[];
  children: Child[];
  descendants: number[];
}

const endsOf = (children: Child[]): number[] => children.flatMap(({ ends }) => ends);
export const allOf = ({ last, children, descendants }: Ends): number[] => [
  ...last,
  ...endsOf(children),
  ...descendants,
];

/** Only what surely orders the two is drawn. */
function surelyOrders(earlier: readonly Dependence[], later: readonly Dependence[]): boolean {
  return earlier.some((one) =>
    later.some(
      ({ type, address }) =>
        (address === one.address || address === undefined || one.address === undefined) &&
        (type !== one.type || type === 'out'),
    ),
  );
}

const stepOf = (item: Item): Step => (item.kind === 'access' ? item : item.step);
const isAccess = (item: Item): item is Access => item.kind === 'access';

/** Whether a team's threads divide it among them, as opposed to each running it. */
function isSharedOut(item: Item): item is Part {
  if (item.kind === 'access') return false;
  const { step, name } = item;
  return (
    name === 'single' ||
    name === 'master' ||
    (step.kind === 'loop' && step.worksharing !== undefined && step.worksharing.construct !== 'taskloop')
  );
}

/** Whether the construct runs its body many times at once, or is a task that a loop or a recursion makes again. */
function isRepeated({ step, name }: Part): boolean {
  if (step.kind !== 'task') return (step.kind === 'loop' && name !== 'sections') || step.kind === 'team';
  const { kind } = containersOf(step).at(-1) ?? step;
  return kind === 'loop' || kind === 'recursion';
}

export interface Stretch {
  phases: Interval;
  /** Every thread of a team runs it. */
  isReplicated: boolean;
}

export class Canvas {
  readonly nodes: GraphNode[] = [];
  readonly edges: RegionGraph['edges'] = [];
  /** By instruction too, since a construct that is reached twice is drawn once. */
  private readonly holders = new Map<object, number>();

  constructor(
    private readonly home: string | undefined,
    private readonly isShown: (access: Access) => boolean,
    private readonly drawTeam: (team: Team, phases: Interval, after: number[]) => number[],
  ) {}

  add(kind: GraphNode['kind'], label: string, site: Site | undefined, [low, high]: Interval, isMany = false): number {
    const phases: GraphNode['phases'] = [low, high === Infinity ? null : high];
    return (
      this.nodes.push({ kind, label, ...placeIn(this.home, site), phases, ...(isMany && { isRepeated: true }) }) - 1
    );
  }

  link(sources: number[], to: number, why?: 'thread' | 'depend'): void {
    for (const from of new Set(sources)) this.edges.push(why === undefined ? [from, to] : [from, to, why]);
  }

  nodeOf(access: Access): number | undefined {
    return this.holders.get(access) ?? this.holders.get(access.site.instruction);
  }

  private hold(accesses: Access[], node: number): number {
    for (const access of accesses) this.holders.set(access, node).set(access.site.instruction, node);
    return node;
  }

  private summary(accesses: Access[]): string {
    const names = (wanted: Access[]): string[] => [
      ...new Set(
        [...groupBy(wanted, ({ base, site }) => `${base.id} ${site.position().line}`).values()].map(
          ([first]) => first.spelling().label().name,
        ),
      ),
    ];
    const shown = accesses.filter(this.isShown).filter((access) => access.spelling().name !== 'unnamed memory'),
      written = names(shown.filter(({ writes }) => writes)),
      read = names(shown.filter(({ writes }) => !writes)).filter((name) => !written.includes(name));
    const combines = shown.every((access) => holds(access, 'reduction'));
    return [...listed(combines ? 'reduction of' : 'writes', written), ...listed('reads', read)].join('; ');
  }

  /** A node for a construct, with the accesses before its first inner construct in its label, and then the rest. */
  private body(
    kind: GraphNode['kind'],
    part: Pick<Part, 'name' | 'site' | 'items'>,
    stretch: Stretch,
    isMany: boolean,
  ): [number, Ends] {
    const { name, site, items } = part,
      inner = items.findIndex((item) => !isAccess(item)),
      own = (inner < 0 ? items : items.slice(0, inner)).filter(isAccess),
      summary = this.summary(own);
    const node = this.hold(
      own,
      this.add(kind, summary === '' ? name : `${name} (${summary})`, site, stretch.phases, isMany),
    );
    return [node, this.chain(items.slice(own.length), [node], { ...stretch, isReplicated: isMany })];
  }

  private sections({ items, site }: Part, { counter, worksharing }: Loop, { phases }: Stretch): [number, Ends] {
    const node = this.add('construct', 'sections', site, phases),
      last = worksharing !== undefined && isConstant(worksharing.last) ? worksharing.last.constant : MOST_SECTIONS;
    const isIn = (number: number, item: Item): boolean =>
      new Substitution([[counter, constant(number)]]).condition(stepOf(item).guard) !== FALSE;
    const numbers = Array.from({ length: Math.min(last + 1, MOST_SECTIONS) }, (_, number) => number),
      bySection = groupBy(items, (item) => numbers.find((number) => isIn(number, item)));
    const ends = [...bySection]
      .sort(([a], [b]) => a - b)
      .map(([number, own]) => {
        const [first, inner] = this.body(
          'construct',
          {
            name: `section ${number + 1}`,
            site: (own.find((item) => !isAccess(item) || this.isShown(item)) ?? own[0]).site,
            items: own,
          },
          { phases, isReplicated: false },
          false,
        );
        this.link([node], first);
        return inner;
      });
    return [node, joined(ends.length > 0 ? ends : [{ last: [node], children: [], descendants: [] }])];
  }

  private construct(part: Part, stretch: Stretch): [number, Ends] {
    const { step, name } = part,
      isTask = name === 'task' || name.startsWith('taskloop');
    if (step.kind === 'loop' && name === 'sections') return this.sections(part, step, stretch);
    const isMany =
      isRepeated(part) || (stretch.isReplicated && !isSharedOut(part) && !/^(critical|ordered)/.test(name));
    const depends = step.kind === 'task' && step.dependences.length > 0 ? ' depend' : '';
    return this.body(isTask ? 'task' : 'construct', { ...part, name: name + depends }, stretch, isMany);
  }

  /** Draws the items in the order in which one thread or task runs them. */
  chain(items: Item[], start: number[], stretch: Stretch): Ends {
    const parts = new Set(partsOf(items)),
      ends: Ends = { last: start, children: [], descendants: [] };
    const follow = (node: number): void =>
      this.link(ends.last, node, stretch.isReplicated && ends.last !== start ? 'thread' : undefined);
    let code: Access[] = [];
    const flush = (next?: number): void => {
      // What stands on the next directive's line only sets that construct up.
      const own = code.filter((access) => this.isShown(access) && access.site.position().line !== next);
      const label = this.summary(own);
      if (label !== '') {
        const node = this.hold(code, this.add('code', label, own[0].site, stretch.phases, stretch.isReplicated));
        follow(node);
        ends.last = [node];
      }
      code = [];
    };
    for (const item of items) {
      if (item.kind === 'access') code.push(item);
      if (item.kind === 'access' || !parts.has(item)) continue;
      flush(item.line);
      const { step, name } = item;
      if (step.kind === 'team' && partsOf(item.items).some(({ line }) => line !== item.line)) {
        ends.last = this.drawTeam(step, stretch.phases, ends.last);
        continue;
      }
      const [node, inner] = this.construct(item, stretch),
        dependences = step.kind === 'task' || step.kind === 'taskwait' ? step.dependences : [];
      const awaited = ends.children.filter(
        (child) => dependences === undefined || surelyOrders(child.dependences, dependences),
      );
      // A dependence on a task from the same place of the creator says it all.
      if (step.kind !== 'task' || awaited.every(({ after }) => after !== ends.last)) follow(node);
      this.link(
        endsOf(awaited),
        node,
        dependences !== undefined ? 'depend' : stretch.isReplicated ? 'thread' : undefined,
      );
      if (step.kind === 'taskwait') ends.children = ends.children.filter((child) => !awaited.includes(child));
      if (this.nodes[node].kind === 'task') {
        if (step.kind === 'task' && step.deferred === FALSE) ends.last = inner.last;
        else ends.children.push({ dependences: dependences ?? [], ends: inner.last, after: ends.last });
        ends.descendants.push(...endsOf(inner.children), ...inner.descendants);
      } else if (name === 'taskgroup' || step.kind === 'team') {
        ends.last = allOf(inner);
      } else {
        ends.last = inner.last;
        ends.children.push(...inner.children);
        ends.descendants.push(...inner.descendants);
      }
    }
    flush();
    return ends;
  }

  /** Without a barrier, one thread may be in any of a team's constructs while another is in the next. */
  sideBySide(items: Item[], start: number[], phases: Interval): number[] {
    const stretch = { phases, isReplicated: true },
      shared = partsOf(items).filter(isSharedOut),
      isSetUp = (item: Item): boolean =>
        isAccess(item) && !item.writes && shared.some(({ line }) => line === item.site.position().line);
    const lanes = [...shared.map((part) => [part]), items.filter((item) => !isSharedOut(item) && !isSetUp(item))],
      ends = lanes.flatMap((lane) => allOf(this.chain(lane, start, stretch)));
    return ends.filter((end) => !start.includes(end));
  }
}

function joined(all: Ends[]): Ends {
  return {
    last: all.flatMap(({ last }) => last),
    children: all.flatMap(({ children }) => children),
    descendants: all.flatMap(({ descendants }) => descendants),
  };
}
