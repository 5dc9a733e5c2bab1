// Finds the parallel constructs of a program, each of which gets a verdict.
import type { CallGraph } from '../cfg/call-graph.js';
import { prepare } from '../cfg/prepare.js';
import type { NaturalLoop, PreparedFunction, Sequence } from '../cfg/prepared.js';
import type { DebugLocation } from '../ir/debug-info.js';
import type { Instruction, IrFunction } from '../ir/syntax.js';
import type { Position, RegionKind } from '../model/results.js';
import { callsRuntime, runtimeCallOf, runtimeNames } from './abi.js';
import { resumed } from './quirks/untied.js';
import type { SourceProvider } from './source-provider.js';

export interface Construct {
  kind: RegionKind;
  position: Position;
  /** The function that holds it, which may be an outlined one, and the function of the source that holds that. */
  owner: IrFunction;
  host: IrFunction;
  /** The runtime call that starts it, or the `simd` loop. */
  mark: object;
  call: Instruction | undefined;
  /** The last line of its body. */
  lastLine(): number;
}

/** `#pragma clang loop` writes the same hints, but only an OpenMP loop has clang's `.omp.iv`. */
export function isSimd({ source, valueOf }: PreparedFunction, loop: NaturalLoop): boolean {
  if (loop.hints?.vectorizeEnable !== true) return false;
  if (!source.module.hasDebugInfo) return loop.hints.parallelAccesses || loop.hints.vectorizeWidth !== undefined;
  if (source.module.language === 'fortran') return loop.header.phis.length > 0 && loop.header.instructions.length === 1;
  return (
    loop.header.phis.some((phi) => valueOf.get(phi.result)?.name === '.omp.iv') ||
    (source.module.optimised && source.body().declarations.some(({ variable }) => variable.name === '.omp.iv'))
  );
}

export function simdLocation({ source, blocks }: PreparedFunction, loop: NaturalLoop): DebugLocation | undefined {
  const entry = loop.header.predecessors.find((index) => !loop.blocks.has(index)) ?? loop.header.index;
  const inside = [...loop.blocks].sort((one, other) => one - other).flatMap((index) => blocks[index].instructions);
  const located = [...blocks[entry].instructions.toReversed(), ...loop.header.instructions, ...inside].find(
    ({ debug }) => (source.module.location(debug)?.line ?? 0) > 0,
  );
  return loop.hints?.start ?? source.module.location(located?.debug ?? -1);
}

/** A `target nowait` task runs beside its creator even where there is no team. */
export function isTargetTask({ call }: Construct): boolean {
  return callsRuntime(call, 'newTargetTask');
}

export function loopsIn(sequence: Sequence): NaturalLoop[] {
  return sequence.flatMap((item) => ('header' in item ? [item, ...loopsIn(item.sequence)] : []));
}

export function findConstructs(
  graph: CallGraph,
  isUserCode: (file: string) => boolean,
  source: SourceProvider,
): Construct[] {
  const constructs: Construct[] = [],
    starters = runtimeNames(({ starts }) => starts !== undefined);
  const vectorised = new Map<object, boolean>();
  for (const owner of graph.functions) {
    const { module } = owner,
      references = owner.references();
    if (!vectorised.has(module)) vectorised.set(module, module.hasVectorLoops);
    const starts = starters.some((name) => references.has(name));
    if (!starts && !(vectorised.get(module) === true && isUserCode(owner.subprogram?.file ?? ''))) continue;
    const prepared = prepare(resumed(owner)),
      host = graph.hostOf(owner);
    const note = (kind: RegionKind, mark: object, location: DebugLocation | undefined, call?: Instruction): void => {
      // Without debug info, a number keeps the constructs of a file apart.
      const { file, line, column } = location ?? {
        file: module.sourceFile ?? module.name,
        line: 0,
        column: constructs.length + 1,
      };
      const lastLine = (): number => {
        const blocks = call ? [] : [...(mark as NaturalLoop).blocks].map((index) => prepared.blocks[index]);
        return source.lastLineOf(owner, call ? [call] : blocks.flatMap((block) => block.instructions), file);
      };
      const position = { file, line, column };
      if (isUserCode(file)) constructs.push({ kind, position, owner, host, mark, call, lastLine });
    };
    for (const instruction of prepared.blocks.flatMap((block) => block.instructions)) {
      const kind = runtimeCallOf(instruction)?.starts;
      if (kind !== undefined) note(kind, instruction, source.locationOf(owner, instruction), instruction);
    }
    for (const loop of loopsIn(prepared.sequence))
      if (isSimd(prepared, loop)) note('simd', loop, simdLocation(prepared, loop));
  }
  return constructs;
}
