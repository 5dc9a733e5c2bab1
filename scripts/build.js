// Turns src/ into JavaScript, without a type check: build/ holds one module per source file, for the unit tests.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const sources = readdirSync(join(root, 'src'), { recursive: true })
  .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'))
  .map((file) => join('src', file));

await build({
  absWorkingDir: root,
  entryPoints: sources,
  outbase: 'src',
  outdir: 'build',
  format: 'esm',
  platform: 'node',
  target: 'node20',
  sourcemap: true,
  logLevel: 'warning',
}).catch(() => process.exit(1));
