// Integer feasibility through isl, compiled to WebAssembly (see wasm/). No pointer into its memory leaves this file.

import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { settleByBounds } from './isl-bounds.js';
import { presolve, type Conflict, type LinearConstraint, type ReducedSystem } from './isl-presolve.js';

export type { LinearConstraint };
export type Sample = number[] | Conflict | 'too-hard';

/** Adds up the sizes of the matrices that isl itself is given, which is where its time goes. */
export interface Meter {
  cells: number;
}

/** What wasm/shim.c exports. */
interface Shim {
  memory: { buffer: ArrayBuffer };
  _initialize(): void;
  begin(cells: number): number;
  sample(cells: number, variables: number, equalities: number, inequalities: number, operations: number): number;
}

/** TypeScript declares this global only together with the DOM. */
declare const WebAssembly: {
  Module: { new (bytes: Uint8Array): object; imports(module: object): { name: string }[] };
  Instance: new (module: object, imports: object) => { exports: Shim };
  RuntimeError: ErrorConstructor;
};

const FOUND = 0;
const EMPTY = 1;
/** isl counts pivots and allocations. */
const MAX_OPERATIONS = 20_000;

let compiled: object | undefined;
let shim: Shim | undefined;

/** This module runs from folders of different depth: transpiled for the tests, and inside the bundle. */
function findWasm(): string {
  for (let folder = dirname(fileURLToPath(import.meta.url)); ; folder = dirname(folder)) {
    const file = join(folder, 'wasm', 'isl.wasm');
    if (existsSync(file)) return file;
    if (folder === dirname(folder)) throw new Error("wasm/isl.wasm is missing; 'node wasm/build.js' builds it");
  }
}

function instance(): Shim {
  if (shim) return shim;
  compiled ??= new WebAssembly.Module(readFileSync(findWasm()));
  // isl calls the system only to print before it aborts.
  const abort = (): never => {
    throw new WebAssembly.RuntimeError('isl aborted');
  };
  const system = Object.fromEntries(WebAssembly.Module.imports(compiled).map(({ name }) => [name, abort]));
  shim = new WebAssembly.Instance(compiled, { wasi_snapshot_preview1: system }).exports;
  shim._initialize();
  return shim;
}

/** Loads isl now, so that the first query does not wait for it. */
export function loadIsl(): void {
  instance();
}

export function sampleWithIsl(
  system: Pick<ReducedSystem, 'variableCount' | 'equalities' | 'inequalities'>,
  operations = MAX_OPERATIONS,
): number[] | 'empty' | 'too-hard' {
  const { variableCount, equalities, inequalities } = system;
  const isl = instance();
  const width = variableCount + 1;
  const size = Math.max(1, equalities.length + inequalities.length) * width;
  try {
    const address = isl.begin(size);
    const cells = new Float64Array(isl.memory.buffer, address, size);
    [...equalities, ...inequalities].forEach((row, index) => cells.set(row, index * width));
    const outcome = isl.sample(address, variableCount, equalities.length, inequalities.length, operations);
    if (outcome !== FOUND) return outcome === EMPTY ? 'empty' : 'too-hard';
    // The memory may have grown, which detaches `cells`.
    return Array.from(new Float64Array(isl.memory.buffer, address, variableCount));
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError || error instanceof RangeError)) throw error;
    // A trap leaves the stack pointer wherever it was.
    shim = undefined;
    return 'too-hard';
  }
}

/**
 * An integer point that meets all constraints, near zero where that is cheap, or else some of them that no point meets.
 * 'too-hard' means that the budget was spent, or that the point found is beyond the safe integers. The answer depends
 * on the arguments alone.
 */
export function findPoint(
  variableCount: number,
  constraints: readonly LinearConstraint[],
  operations = MAX_OPERATIONS,
  meter?: Meter,
): Sample {
  const system = presolve(variableCount, constraints);
  if (system === 'too-hard' || 'conflict' in system) return system;
  const easy = system.variableCount === 0 ? [] : settleByBounds(system);
  // Elimination blames fewer constraints than the bounds do, which lets the solver jump further back.
  const eliminated = Array.isArray(easy) ? undefined : system.eliminate();
  if (eliminated) return eliminated;
  if (!easy && meter) meter.cells += system.variableCount * (system.equalities.length + system.inequalities.length);
  const point = easy ?? sampleWithIsl(system, operations);
  if (point === 'empty') return system.sources();
  return point === 'too-hard' ? point : (system.extend(point) ?? 'too-hard');
}
