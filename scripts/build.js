// Turns src/ into JavaScript, without a type check:
//   build/     one module per source file, for the unit tests and for debugging with source maps
//   dist/lib/  the bundles that the package ships

import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { bundle } from './bundle.js';
import { manifest, root, sourceHash, writeStamp } from './project.js';

const hash = sourceHash();
const common = {
  absWorkingDir: root,
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  define: { OMPCHECK_VERSION: JSON.stringify(manifest.version), OMPCHECK_BUILD: JSON.stringify(hash) },
};
const sources = readdirSync(join(root, 'src'), { recursive: true })
  .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'))
  .map((file) => join('src', file));

try {
  // The module of a deleted source would keep its tests passing.
  rmSync(join(root, 'build'), { recursive: true, force: true });
  await build({ ...common, entryPoints: sources, outbase: 'src', outdir: 'build', format: 'esm', sourcemap: true });
  await bundle(common);
  writeStamp('build', hash);
} catch (error) {
  // esbuild has printed its own errors.
  if (!error.errors) throw error;
  process.exitCode = 1;
}
