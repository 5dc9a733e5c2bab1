// Compiles isl and our shim to WebAssembly with the clang that npm ships. isl's `configure` is not needed: the three
// headers that it would generate are written here.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The part of isl that sampling reaches. The linker names any symbol that a new use needs. */
const ISL_UNITS = [
  'basis_reduction_tab', 'isl_aff', 'isl_affine_hull', 'isl_arg', 'isl_blk', 'isl_constraint', 'isl_convex_hull',
  'isl_ctx', 'isl_dim_map', 'isl_equalities', 'isl_factorization', 'isl_hash', 'isl_id', 'isl_imath',
  'isl_int_sioimath', 'isl_local', 'isl_local_space', 'isl_map', 'isl_map_simplify', 'isl_mat', 'isl_morph',
  'isl_options', 'isl_reordering', 'isl_sample', 'isl_seq', 'isl_sort', 'isl_space', 'isl_tab', 'isl_vec',
  'isl_version', 'imath_wrap/gmp_compat', 'imath_wrap/imath', 'imath_wrap/imrat',
];
export const OWN_SOURCES = ['shim.c', 'arena.c'];

const SETTINGS = [
  'USE_IMATH_FOR_MP', 'USE_SMALL_INT_OPT', 'HAVE___ATTRIBUTE__', 'HAVE_DECL_FFS', 'HAVE_DECL_SNPRINTF',
  'HAVE_DECL_STRCASECMP', 'HAVE_DECL_STRNCASECMP',
];
const FLAGS = [
  '-O2', '-w', '-I.', '-Iinclude', '-Iimath_wrap', '-mexec-model=reactor',
  // With the stack below the data, overflowing it traps instead of corrupting memory.
  '-Wl,--stack-first', `-Wl,-z,stack-size=${2 ** 20}`, `-Wl,--max-memory=${2 ** 28}`, '-Wl,--strip-all',
];

/** The C files under `folder`, as the nested objects that the toolchain takes for a file system. */
function readTree(folder) {
  const tree = {};
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) tree[entry.name] = readTree(join(folder, entry.name));
    else if (/\.[ch]$/.test(entry.name)) tree[entry.name] = readFileSync(join(folder, entry.name));
  }
  return tree;
}

/** The bytes of isl.wasm, from an unpacked release of isl. */
export async function compile(islFolder, version) {
  const { runClang, runLLVM } = await import('@yowasp/clang');
  // Loads the toolchain ahead, which is the only way to keep its progress lines off standard output.
  await runLLVM(null, {}, { fetchProgress: () => {} });
  const files = readTree(islFolder);
  files['isl_config.h'] = `${SETTINGS.map((name) => `#define ${name} 1\n`).join('')}#include <isl_config_post.h>\n`;
  files['gitversion.h'] = `#define GIT_HEAD_ID "isl-${version}"\n`;
  files.include.isl['stdint.h'] = '#include <stdint.h>\n';
  for (const name of OWN_SOURCES) files[name] = readFileSync(new URL(name, import.meta.url));
  const sources = [...ISL_UNITS.map((unit) => `${unit}.c`), ...OWN_SOURCES];
  const output = await runClang(['clang', ...FLAGS, ...sources, '-o', 'isl.wasm'], files, {
    stdout: (bytes) => bytes && process.stderr.write(bytes),
    stderr: (bytes) => bytes && process.stderr.write(bytes),
  });
  return output['isl.wasm'];
}
