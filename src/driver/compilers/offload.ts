// Compilers only say what a `target` directive maps when they are told of a device. A unit without such a directive is
// not told, and nor is one that requires memory which host and device share, where maps copy nothing.

import { readFileSync } from 'node:fs';
import { attempt } from '../refusal.js';

const DEVICE = '-fopenmp-targets=x86_64-pc-linux-gnu';

/** Only the host's side is compiled, so the device needs no tools. The driver of clang 14 has no flag for that. */
export const OFFLOAD_FLAGS = { clang: ['-Xclang', DEVICE], flang: [DEVICE, '--offload-host-only'] };

const TARGET = /\bomp(?:[ \t]*|\s*::\s*directive\s*\(\s*)(?:begin[ \t]+)?(?:declare[ \t_]*)?target/i;
const SHARED_MEMORY = /\bomp[ \t]*requires\b.*\b(unified_shared_memory|self_maps)/i;

export function mapsToDevice(texts: readonly string[]): boolean {
  return texts.some((text) => TARGET.test(text)) && !texts.some((text) => SHARED_MEMORY.test(text));
}

export function textsOf(files: readonly string[]): string[] {
  return files.map((file) => attempt(() => readFileSync(file, 'latin1')) ?? '');
}
