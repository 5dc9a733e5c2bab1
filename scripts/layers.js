// The lint rule that keeps imports between the folders of src/ running one way.

import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const sourceFolder = fileURLToPath(new URL('../src', import.meta.url));

const evaluation = ['ir', 'facts', 'library', 'terms', 'cfg', 'summaries', 'points-to', 'symbolic'];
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
  openmp: [...evaluation, 'model', 'source'],
  source: [...evaluation, 'model', 'openmp'],
  concurrency: ['facts', 'terms', 'model'],
  dependence: ['terms', 'model'],
  checks: ['facts', 'terms', 'model', 'concurrency', 'dependence'],
  explore: ['ir', 'library', 'cfg', 'openmp', 'source', 'model'],
  analysis: analyses,
  config: ['library', 'model'],
  report: ['model', 'config'],
  score: ['model', 'config', 'report'],
  fix: ['model', 'config', 'report'],
  driver: ['ir', 'dependence', 'analysis', 'explore', ...presentation],
  cli: ['driver', ...presentation],
  'index.ts': ['driver', ...presentation],
};

function folderOf(file) {
  return relative(sourceFolder, file).split(sep)[0];
}

export const layers = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const from = folderOf(context.filename);
    function check({ source }) {
      if (typeof source?.value !== 'string' || !source.value.startsWith('.')) return;
      const to = folderOf(resolve(dirname(context.filename), source.value));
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
