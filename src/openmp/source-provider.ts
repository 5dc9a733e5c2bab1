// What the model needs to know of the source: names, places and the text of directives. `src/source` provides it.
import type { CallGraph } from '../cfg/call-graph.js';
import type { NaturalLoop } from '../cfg/prepared.js';
import type { DebugLocation } from '../ir/debug-info.js';
import type { Instruction, IrFunction, Value } from '../ir/syntax.js';
import type { SourceFacts } from '../model/source.js';
import type { Branch, Site, Spelling } from '../model/steps.js';
import type { Base } from '../symbolic/bases.js';
import type { Frame, Point } from '../symbolic/frame.js';
import type { Machine } from '../symbolic/machine.js';
import type { Condition } from '../terms/condition.js';
import type { Term } from '../terms/term.js';

/** An OpenMP directive after preprocessing. */
export interface Directive {
  line: number;
  /** Its first word. */
  name: string;
  /**
   * The words of its name and its clauses, each with the text in its parentheses. That has no blanks, and a comma
   * between the texts of a clause that is repeated.
   */
  words: ReadonlyMap<string, string>;
}

/** The source as one evaluation sees it. */
export interface EvaluatedSource {
  readonly facts: SourceFacts;
  /** For a loop, `at` is the end of its header, and `location` that of its directive if it has its own. */
  site(at: Point, loop?: NaturalLoop, location?: DebugLocation): Site;
  /** Under `guard`, the branch goes to block `target` if `condition` holds. */
  branch(at: Point, guard: Condition, condition: Condition, target: number, previous: Branch | undefined): Branch;
  /** `through` is the operand that gave the address, or a name for memory that no operand points to. */
  spell(at: Point, through: Value | string | undefined, base: Base): Spelling;
  /** The name at this position among all that it has, the best first. */
  nameOf(at: Point, pointer: Value, which?: number): string | undefined;
  /** The user's variables that follow from the counter. */
  indicesOf(frame: Frame, loop: NaturalLoop, counter: Term, isWorksharing?: boolean): { name: string; value: Term }[];
  /** In the order of their lines, as the unit of `at` has them. There are none for IR without its source. */
  directivesIn(at: Point, file: string): readonly Directive[];
}

export interface SourceProvider {
  /** Where an instruction stands, corrected where the compiler's debug location is not that of its directive. */
  locationOf(owner: IrFunction, instruction: Instruction): DebugLocation | undefined;
  /** The last line of `file` that holds one of these instructions, or code outlined from them. */
  lastLineOf(owner: IrFunction, instructions: Instruction[], file: string): number;
  evaluatedBy(machine: Machine, graph: CallGraph): EvaluatedSource;
}
