// Makes dist/lib/. Checking a small file is mostly start-up, so the command is two bundles, each with V8's compiled
// code beside it: `cli` starts the compiler, and `job`, the analysis, loads while the compiler runs.

import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { bin, manifest, root } from './project.js';

const folder = join(root, 'dist/lib');
const BUNDLES = { cli: 'src/cli/main.ts', job: 'src/driver/workers/job.ts', worker: 'src/driver/workers/worker.ts' };
/** Other dependencies are large, and load from node_modules when they are needed. */
const INLINED = ['commander'];

function licencesOf(inputs) {
  return INLINED.filter((name) => inputs.some((input) => input.includes(`node_modules/${name}/`)))
    .map((name) => `/* Includes ${name}.\n${readFileSync(join(root, 'node_modules', name, 'LICENSE'), 'utf8')}*/\n`)
    .join('');
}

async function writeBundle(name, options) {
  const { outputFiles: [{ text }], metafile } = await build({
    ...options,
    entryPoints: [BUNDLES[name]],
    format: 'cjs',
    write: false,
    metafile: true,
    define: { ...options.define, 'import.meta.url': 'bundleUrl' },
  });
  // Code that V8 loads from its cache cannot use import(), so scripts/loader.cjs passes a function that can.
  const body = text.replace(/\bimport\("/g, 'importModule("');
  const licences = licencesOf(Object.keys(metafile.inputs));
  const source = `${licences}(function (module, require, importModule, bundleUrl) {\n${body}})\n`;
  writeFileSync(join(folder, `${name}.bundle.js`), source);
}

function train(loader) {
  const cache = mkdtempSync(join(tmpdir(), 'ompcheck-train-'));
  writeFileSync(join(folder, 'loader.js'), loader);
  const env = { ...process.env, NODE_OPTIONS: '', OMPCHECK_CACHE: cache };
  spawnSync(process.execPath, [join(root, 'scripts/train.cjs')], { env, stdio: 'ignore' });
  for (const path of [cache, join(folder, 'loader.js')]) rmSync(path, { recursive: true });
}

export async function bundle(common) {
  const dependencies = Object.keys(manifest.dependencies).filter((name) => !INLINED.includes(name));
  const separateJob = {
    name: 'separate-job',
    setup: ({ onResolve }) => onResolve({ filter: /\/job\.js$/ }, ({ path, kind }) => {
      return kind === 'dynamic-import' ? { path, external: true } : undefined;
    }),
  };
  const options = { ...common, bundle: true, external: dependencies, plugins: [separateJob] };
  // V8 matches saved code to its source by length alone, so none may outlive its bundle.
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  await Promise.all([
    ...Object.keys(BUNDLES).map((name) => writeBundle(name, options)),
    build({ ...options, entryPoints: ['src/driver/workers/host.ts'], format: 'cjs', outfile: join(folder, 'host.js') }),
    build({ ...options, entryPoints: ['src/index.ts'], format: 'esm', outfile: join(folder, 'index.mjs') }),
  ]);
  // Node starts a CommonJS file faster than an ES module.
  writeFileSync(join(folder, 'package.json'), '{ "type": "commonjs" }\n');
  const loader = readFileSync(join(root, 'scripts/loader.cjs'), 'utf8');
  writeFileSync(bin, `#!/usr/bin/env node\n${loader}\nload('cli');\n`, { mode: 0o755 });
  writeFileSync(join(folder, 'worker.js'), `${loader}\nload('worker');\n`);
  train(loader);
}
