// A region's task graph with its phase intervals, as DOT, SVG or text; the text also has the tree of directives.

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
const nameOf = ({ label, line }: GraphNode): string => (line > 0 ? `${label}, line ${line}` : label);

/** Graphviz gives a meaning to backslashes and to HTML entities, even inside quotes. */
function label(...lines: string[]): string {
  const escape = (line: string): string => printable(line).replace(/[\\"]/g, '\\$&').replaceAll('&', '&amp;');
  return `label="${lines.map(escape).join('\\n')}"`;
}

function dotBody({ nodes, edges }: RegionGraph, prefix: string): string[] {
  return [
    ...nodes.map((node, index) =>
      `${prefix}${index} [${label(nameOf(node), `phases ${phasesOf(node)}`)}, ${STYLES[node.kind]}];`),
    ...edges.map(([from, to]) => `${prefix}${from} -> ${prefix}${to};`),
  ];
}

const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

function dotGraph(body: string[]): string {
  // Graphviz sizes the boxes without seeing the font; only with a fixed pitch does the text fit everywhere.
  const defaults = [
    'graph [fontname="Courier", fontsize=11, ranksep=0.3];',
    'node [fontname="Courier", fontsize=10, shape=box, style=filled, margin="0.2,0.06"];',
  ];
  return `${['digraph regions {', ...indented([...defaults, ...body]), '}'].join('\n')}\n`;
}

function toDot(regions: GraphedRegion[]): string {
  return dotGraph(regions.flatMap((region, index) => [
    `subgraph cluster_${index} {`,
    ...indented([`${label(title(region))};`, ...dotBody(region.graph, `r${index}n`)]),
    '}',
  ]));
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

export function directiveTree({ name, line, variables, children }: Directive): string[] {
  const clauses = [...new Set(variables.map(({ sharing }) => sharing))].sort().map((sharing) => {
    const names = variables.filter((variable) => variable.sharing === sharing).map((variable) => variable.name);
    return `${sharing}: ${names.join(', ')}`;
  });
  return [`${name} (line ${line})`, ...indented([...clauses, ...children.flatMap(directiveTree)])];
}

function toText(region: GraphedRegion): string {
  const { nodes, edges, directives } = region.graph;
  const successors = nodes.map((): number[] => []);
  for (const [from, to] of edges) successors[from].push(to);
  const width = nodes.reduce((widest, node) => Math.max(widest, nameOf(node).length), 0);
  const rows = nodes.map((node, index) => {
    const next = successors[index].length > 0 ? `-> ${successors[index].join(', ')}` : '';
    return [String(index).padStart(3), nameOf(node).padEnd(width), phasesOf(node).padEnd(8), next].join('  ');
  });
  const lines = [title(region), ...indented([...directiveTree(directives), 'task graph, with phases:', ...rows])];
  return `${lines.map((line) => printable(line).trimEnd()).join('\n')}\n`;
}

/** The regions of a check that was asked for graphs. */
export async function renderGraphs(report: Report, format: GraphFormat): Promise<string> {
  const regions = report.regions.filter((region): region is GraphedRegion => region.graph !== undefined);
  if (format !== 'text') return format === 'dot' ? toDot(regions) : toSvg(toDot(regions));
  if (report.regions.length === 0) return 'no OpenMP parallel construct found\n';
  return report.regions.map((region) => (region.graph ? toText(region as GraphedRegion)
    : `${printable(`${title(region)}: no graph${region.reason ? `: ${region.reason}` : ''}`)}\n`)).join('\n');
}
