// A region's task graph with its phase intervals, as DOT, SVG or text; the text also has the tree of directives.

import { groupBy } from '../model/group-by.js';
import type { Directive, GraphNode, RegionGraph, RegionResult } from '../model/results.js';
import type { Report } from './report.js';
import { printable } from './terminal.js';

export const GRAPH_FORMATS = ['dot', 'svg', 'text'] as const;
export type GraphFormat = (typeof GRAPH_FORMATS)[number];

type GraphedRegion = RegionResult & { graph: RegionGraph };

const STYLES: Record<GraphNode['kind'], string> = {
  entry: 'shape=oval, fillcolor="#e8ecf1"',
  exit: 'shape=oval, fillcolor="#e8ecf1"',
  barrier: 'fillcolor="#ffe2b8", penwidth=2',
  code: 'fillcolor="#ffffff"',
  construct: 'fillcolor="#dbe9ff"',
  task: 'fillcolor="#ddf4e0", style="filled,rounded"',
};

const title = ({ file, line, kind, verdict }: RegionResult): string => `${file}:${line}: ${kind}, ${verdict}`;
const phasesOf = ({ phases: [low, high] }: GraphNode): string => (high === null ? `[${low}, ∞)` : `[${low}, ${high}]`);
const lineOf = ({ line, file }: GraphNode | Directive): string => `line ${line}${file ? ` of ${file}` : ''}`;
const nameOf = (node: GraphNode): string => (node.line > 0 ? `${node.label}, ${lineOf(node)}` : node.label);

/** What each mark of a drawing means. */
export const LEGEND = [
  'Boxes with no path of solid arrows between them may run at once.',
  'A dashed arrow orders two boxes within one thread or iteration only.',
  'A double frame runs many times at once: in each thread, iteration or task.',
  'Red marks the two sides of a race.',
  'Orange is a barrier, blue a construct and green a task. Each barrier starts a new phase.',
];
const TEXT_LEGEND =
  'Nodes with no path between them may run at once. * runs many times at once; ~ orders in one thread only.';

const RED = '"#c4202c"';
const EDGES = { thread: ' [style=dashed]', depend: ' [label=" depend"]' };

/** Graphviz gives a meaning to backslashes and to HTML entities, even inside quotes. */
function label(...lines: string[]): string {
  const escape = (line: string): string => printable(line).replace(/[\\"]/g, '\\$&').replaceAll('&', '&amp;');
  return `label="${lines.map(escape).join('\\n')}"`;
}

/** Narrow boxes keep a picture within a window. */
const wrapped = (text: string): string[] =>
  text.match(/(?:.{1,30}(?= |$)|[^ ]+)(?: |$)/gs)?.map((line) => line.trimEnd()) ?? [];

function boxLines(node: GraphNode): string[] {
  const [, name, uses = ''] = /^(.*?)(?: \((.*)\))?$/s.exec(node.label)!;
  const heading = node.kind === 'code' ? [...name.split('; '), lineOf(node)] : [nameOf({ ...node, label: name })];
  return [...heading, ...uses.split('; '), `phases ${phasesOf(node)}`].flatMap(wrapped);
}

function dotBody({ nodes, edges, races = [] }: RegionGraph, prefix: string): string[] {
  const racing = new Set(races.flatMap((race) => race.nodes));
  const pairs = groupBy(races, (race) => race.nodes.toSorted().join());
  return [
    ...nodes.map((node, index) => `${prefix}${index} [${[
      label(...boxLines(node)), STYLES[node.kind],
      ...(node.isRepeated ? ['peripheries=2'] : []),
      ...(racing.has(index) ? [`color=${RED}, penwidth=2, class=racing`] : []),
    ].join(', ')}];`),
    ...edges.map(([from, to, why]) => `${prefix}${from} -> ${prefix}${to}${why ? EDGES[why] : ''};`),
    ...[...pairs.values()].map((alike) => {
      const [from, to] = alike[0].nodes;
      const names = label(...wrapped(` race on ${[...new Set(alike.map(({ variable }) => variable))].join(', ')} `));
      const style = `dir=none, constraint=false, color=${RED}, fontcolor=${RED}`;
      return `${prefix}${from} -> ${prefix}${to} [${names}, ${style}];`;
    }),
  ];
}

const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

function dotGraph(body: string[]): string {
  // Graphviz sizes the boxes without seeing the font; only with a fixed pitch does the text fit everywhere.
  const defaults = [
    'graph [fontname="Courier", fontsize=11, ranksep=0.3];',
    'node [fontname="Courier", fontsize=10, shape=box, style=filled, margin="0.2,0.06"];',
    'edge [fontname="Courier", fontsize=10];',
  ];
  return `${['digraph regions {', ...indented([...defaults, ...body]), '}'].join('\n')}\n`;
}

function toDot(regions: RegionResult[]): string {
  const legend = `${label(...LEGEND)};`;
  return dotGraph([legend, ...regions.flatMap((region, index) => [
    `subgraph cluster_${index} {`,
    ...indented([`${label(title(region))};`, ...(region.graph ? dotBody(region.graph, `r${index}n`)
      : [`r${index} [${label(...wrapped(`no graph: ${whyNoGraph(region)}`))}, shape=plain, style=""];`])]),
    '}',
  ])]);
}

let graphviz: Promise<import('@viz-js/viz').Viz> | undefined;

async function toSvg(dot: string): Promise<string> {
  graphviz ??= import('@viz-js/viz').then(({ instance }) => instance());
  return (await graphviz).renderString(dot, { format: 'svg' });
}

/** One graph as an `<svg>` element, to stand inside a page. */
export async function inlineSvg(graph: RegionGraph): Promise<string> {
  const svg = await toSvg(dotGraph(dotBody(graph, 'n')));
  return svg.slice(svg.indexOf('<svg')).replace(/<!--[^]*?-->\n?|<title>[^<]*<\/title>\n?|(?<=<g) id="\w+"/g, '');
}

export function directiveTree(directive: Directive): string[] {
  const { name, variables, children } = directive;
  const clauses = [...new Set(variables.map(({ sharing }) => sharing))].sort().map((sharing) => {
    const names = variables.filter((variable) => variable.sharing === sharing).map((variable) => variable.name);
    return `${sharing}: ${names.join(', ')}`;
  });
  return [`${name} (${lineOf(directive)})`, ...indented([...clauses, ...children.flatMap(directiveTree)])];
}

function toText(region: GraphedRegion): string {
  const { nodes, edges, races = [], directives } = region.graph;
  const successors = nodes.map((): string[] => []);
  for (const [from, to, why] of edges) successors[from].push(`${why === 'thread' ? '~' : ''}${to}`);
  const width = nodes.reduce((widest, node) => Math.max(widest, nameOf(node).length), 0);
  const rows = nodes.map((node, index) => {
    const next = successors[index].length > 0 ? `-> ${successors[index].join(', ')}` : '';
    const number = `${String(index).padStart(3)}${node.isRepeated ? '*' : ' '}`;
    return [number, nameOf(node).padEnd(width), phasesOf(node).padEnd(8), next].join('  ');
  });
  const marks = races.map(({ variable, nodes: [write, other] }) =>
    `race on '${variable}': ${write === other ? `within ${write}` : `between ${write} and ${other}`}`);
  const body = [...directiveTree(directives), 'task graph, with phases:', ...rows, ...marks];
  const lines = [title(region), ...indented(body)];
  return `${lines.map((line) => printable(line).trimEnd()).join('\n')}\n`;
}

export function whyNoGraph({ reason }: RegionResult): string {
  return reason ?? 'no call that the analysis followed reaches the region';
}

/** The regions of a check that was asked for graphs. */
export async function renderGraphs(report: Report, format: GraphFormat): Promise<string> {
  const regions = report.regions.filter((region): region is GraphedRegion => region.graph !== undefined);
  if (format !== 'text') return format === 'dot' ? toDot(report.regions) : toSvg(toDot(report.regions));
  if (report.regions.length === 0) return 'no OpenMP parallel construct found\n';
  const texts = report.regions.map((region) => (region.graph ? toText(region as GraphedRegion)
    : `${printable(`${title(region)}: no graph: ${whyNoGraph(region)}`)}\n`));
  return [...texts, ...(regions.length > 0 ? [`${TEXT_LEGEND}\n`] : [])].join('\n');
}
