// The lint rule that keeps imports in src/ running one way: between its folders, and between any two files.

import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const sourceFolder = fileURLToPath(new URL('../src', import.meta.url));

const evaluation = ['ir', 'facts', 'library', 'terms', 'cfg', 'points-to', 'symbolic'];
const analyses = [...evaluation, 'model', 'openmp', 'source', 'concurrency', 'dependence', 'checks'];
const presentation = ['library', 'model', 'config', 'report', 'score', 'fix'];

/** What each folder may import besides itself. */
const allowed = {
  ir: [],
  facts: [],
  library: ['facts'],
  terms: [],
  model: ['facts', 'terms', 'library'],
  cfg: ['ir'],
  'points-to': ['ir', 'library', 'cfg'],
  symbolic: ['facts', 'ir', 'library', 'terms', 'cfg', 'points-to'],
  openmp: [...evaluation, 'model'],
  source: [...evaluation, 'model', 'openmp'],
  concurrency: ['facts', 'terms', 'model'],
  dependence: ['terms', 'model'],
  checks: ['facts', 'terms', 'model', 'concurrency', 'dependence'],
  explore: ['facts', 'ir', 'library', 'cfg', 'openmp', 'source', 'model'],
  summaries: ['ir', 'cfg', 'points-to', 'openmp', 'source'],
  clauses: analyses,
  analysis: [...analyses, 'summaries', 'clauses'],
  config: ['facts', 'library', 'model'],
  report: ['model', 'config'],
  score: ['model', 'config', 'report'],
  fix: ['model', 'config', 'report'],
  scope: ['model', 'config', 'report', 'fix'],
  driver: ['ir', 'summaries', 'dependence', 'analysis', 'explore', ...presentation],
  cli: ['driver', 'scope', ...presentation],
  'index.ts': ['driver', ...presentation],
};

function folderOf(file) {
  return relative(sourceFolder, file).split(sep)[0];
}

/** The shortest way from `start` to `goal`, if there is one. */
function wayBetween(start, goal, successorsOf) {
  const ways = new Map([[start, [start]]]);
  for (const [node, way] of ways) {
    if (node === goal) return way;
    for (const next of successorsOf(node)) if (!ways.has(next)) ways.set(next, [...way, next]);
  }
  return undefined;
}

for (const [folder, imported] of Object.entries(allowed)) {
  for (const other of imported) {
    const way = wayBetween(other, folder, (next) => allowed[next] ?? []);
    if (way !== undefined) throw new Error(`scripts/layers.js allows a cycle: ${[folder, ...way].join(' -> ')}`);
  }
}

const imports = new Map();

function fileFor(importer, specifier) {
  return resolve(dirname(importer), specifier.replace(/\.js$/, '.ts'));
}

/** Imports of types count too, since a reader has to follow them as well. */
function importsOf(file) {
  if (!imports.has(file)) {
    const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
    imports.set(
      file,
      [...text.matchAll(/(?:from |import\(?\s*)'(\.[^']*)'/g)].map((match) => fileFor(file, match[1])),
    );
  }
  return imports.get(file);
}

export const layers = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const from = folderOf(context.filename);
    function check({ source }) {
      if (typeof source?.value !== 'string' || !source.value.startsWith('.')) return;
      const file = fileFor(context.filename, source.value),
        to = folderOf(file),
        cycle = wayBetween(file, context.filename, importsOf)?.map((part) => relative(sourceFolder, part));
      if (cycle !== undefined) context.report({ node: source, message: `import cycle: ${cycle.join(' -> ')}` });
      if (
        /^symbolic.[^/\\]*$/.test(relative(sourceFolder, context.filename)) &&
        source.value.startsWith('./languages/')
      )
        context.report({ node: source, message: "the evaluator's core may not import a language plug-in" });
      if (to === from || allowed[from]?.includes(to)) return;
      context.report({ node: source, message: `src/${from} may not import src/${to} (see scripts/layers.js)` });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};
