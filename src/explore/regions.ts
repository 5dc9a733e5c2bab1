// The parallel constructs of a program, as the explorer knows them: by the line they start on.
import { prepare } from '../flow/prepare.js';
import type { NaturalLoop, PreparedFunction, Sequence } from '../flow/prepared.js';
import type { DebugLocation } from '../ir/debug-info.js';
import type { Instruction, IrFunction, Program } from '../ir/syntax.js';
import type { Position, RegionKind } from '../model/results.js';

export interface Region extends Position {
  kind: RegionKind;
  /** The function that holds it. */
  function: string;
  /** A task that is only known to run inside other regions has no verdict of its own. */
  standsAlone: boolean;
  /** Whether a run went through it with checks on, and in parallel as far as the program allows. */
  reached: boolean;
  racy: boolean;
}

const STARTERS = new Map<string, RegionKind>([
  ['__kmpc_fork_call', 'parallel'],
  ['__kmpc_fork_call_if', 'parallel'],
  ['__kmpc_fork_teams', 'teams'],
  ['__kmpc_omp_task', 'task'],
  ['__kmpc_omp_task_with_deps', 'task'],
  ['__kmpc_taskloop', 'task'],
  ['__kmpc_taskloop_5', 'task'],
]);

export const lineKey = ({ file, line }: { file: string; line: number }): string => `${line} ${file}`;

/** The functions that compilers make of the bodies of constructs, and of their clauses. */
export function isOutlined(name: string): boolean {
  return /omp_outlined|\.omp_par|\.omp_task_|^__omp_offloading_|^__captured_stmt/.test(name);
}

export function calleeName(instruction: Instruction): string | undefined {
  if (instruction.op !== 'call') return undefined;
  const { callee } = instruction;
  const named = callee.kind === 'expression' && callee.operation.op === 'cast' ? callee.operation.value : callee;
  return named.kind === 'global' ? named.name : undefined;
}

export function loopsIn(sequence: Sequence): NaturalLoop[] {
  return sequence.flatMap((member) => ('header' in member ? [member, ...loopsIn(member.sequence)] : []));
}

/** `#pragma clang loop` and dynamic schedules leave similar hints, but not these together with OpenMP's counter. */
export function isSimdLoop(owner: PreparedFunction, { hints, header }: NaturalLoop): boolean {
  if (!hints?.vectorizeEnable || (!hints.parallelAccesses && hints.vectorizeWidth === undefined)) return false;
  if (owner.source.module.language === 'fortran') return header.phis.length > 0;
  return header.phis.some(({ result }) => owner.valueOf.get(result)?.name === '.omp.iv');
}

export function simdLocation(owner: PreparedFunction, { hints, header }: NaturalLoop): DebugLocation | undefined {
  return hints?.start ?? owner.source.module.location(header.instructions[header.instructions.length - 1].debug);
}

export class Regions {
  private readonly byLine = new Map<string, Region>();

  get all(): Region[] {
    return [...this.byLine.values()];
  }

  find(position: { file: string; line: number }): Region | undefined {
    return this.byLine.get(lineKey(position));
  }

  /** The parts of a combined construct share a line, and are one region. */
  at(kind: RegionKind, owner: IrFunction, location: DebugLocation | undefined): Region {
    const { file, line, column } = location ?? {
      file: owner.module.sourceFile ?? owner.module.name,
      line: 0,
      column: 0,
    };
    let region = this.find({ file, line });
    if (!region) {
      const standsAlone = kind !== 'task' || !isOutlined(owner.name);
      const name = (owner.subprogram?.name ?? owner.name).replace(/\.+omp_(outlined|par).*/, '');
      region = { file, line, column, kind, function: name, standsAlone, reached: false, racy: false };
      this.byLine.set(lineKey(region), region);
    }
    return region;
  }

  /** Also finds the regions that no run will reach. */
  scan(program: Program, isUserFile: (file: string) => boolean): void {
    for (const module of program.modules) {
      for (const symbol of module.symbols.values()) {
        if (symbol.kind !== 'function' || !symbol.defined) continue;
        const file = symbol.subprogram?.file;
        if (file === undefined || isUserFile(file)) this.scanFunction(symbol);
      }
    }
  }

  private scanFunction(source: IrFunction): void {
    let vectorised = false;
    for (const instruction of source.body().blocks.flatMap(({ instructions }) => instructions)) {
      const kind = STARTERS.get(calleeName(instruction) ?? '');
      if (kind) this.at(kind, source, source.module.location(instruction.debug));
      if ('loop' in instruction && instruction.loop?.vectorizeEnable) vectorised = true;
    }
    if (!vectorised) return;
    const owner = prepare(source);
    for (const loop of loopsIn(owner.sequence)) {
      if (isSimdLoop(owner, loop)) this.at('simd', source, simdLocation(owner, loop));
    }
  }
}
