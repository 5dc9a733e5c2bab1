// What the checks of clauses are given, and what they give back.
import type { CallGraph } from '../cfg/call-graph.js';
import type { IrFunction, IrGlobal, IrSymbol, Program } from '../ir/syntax.js';
import type { Finding, FindingLocation, Position } from '../model/results.js';
import type { Access, Site } from '../model/steps.js';
import type { Built } from '../openmp/build-model.js';
import type { WholeModel } from '../openmp/builder.js';

export interface Setting {
  program: Program;
  graph: CallGraph;
  external(name: string): IrSymbol | undefined;
  /** The variables that each thread has a copy of, and that the function or its callees name. */
  threadLocalsIn(user: IrFunction): readonly IrGlobal[];
  /** Ends the life of the terms of any earlier model. */
  modelOf(root: IrFunction, whole: WholeModel, stepBudget: number): Built | undefined;
}

export interface Outcome {
  findings: Finding[];
  /** How many variables or blocks were followed, and how many could not be. */
  checked: number;
  notChecked: number;
}

export function accessAt({ site, writes }: Access, note?: string): FindingLocation {
  return { ...site.position(), access: writes ? 'write' : 'read', note, stack: site.stack() };
}

export function noteAt(place: Position | Site, note: string): FindingLocation {
  return 'position' in place ? { ...place.position(), note, stack: place.stack() } : { ...place, note, stack: [] };
}
