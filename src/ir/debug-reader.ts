// Gives meaning to metadata: locations, subprograms, variables, loop hints and alias tags.
import { isAbsolute, join, normalize } from 'node:path';
import { Char, type Cursor } from './cursor.js';
import type { DebugLocation, DebugSubprogram, DebugType, DebugVariable, LoopHints } from './debug-info.js';
import { DebugTypes } from './debug-types.js';
import type { Metadata, MetadataNode } from './metadata.js';
import type { Module } from './syntax.js';

const DEEPEST_SCOPE = 10000;

export class DebugReader {
  readonly language: Module['language'];
  readonly hasDebugInfo: boolean;
  /** The file that was compiled. */
  readonly unitFile: string | undefined;
  private readonly metadata: Metadata;
  private readonly types: DebugTypes;
  private readonly unitDirectory: string;
  private readonly files = new Map<MetadataNode, string>();
  private readonly locations = new Map<MetadataNode, DebugLocation>();
  private readonly subprograms = new Map<MetadataNode, DebugSubprogram | undefined>();
  private readonly variables = new Map<number, DebugVariable>();
  private readonly aliasTags = new Map<number, string | undefined>();

  /** `units` is where the operands of `!llvm.dbg.cu` start. */
  constructor(metadata: Metadata, units: number | undefined, pointerSize: number) {
    this.metadata = metadata;
    const unit = units === undefined ? undefined : metadata.nodeAt(units).node(0);
    this.hasDebugInfo = unit !== undefined;
    this.language = languageOf(unit?.text('language') ?? unit?.text('sourceLanguageName') ?? '');
    this.unitDirectory = unit?.node('file')?.text('directory') ?? '';
    this.unitFile = unit && this.fileOf(unit);
    this.types = new DebugTypes(pointerSize, this.language === 'fortran' ? 1 : 0);
  }

  /** Reads `!12`, and makes sure that there is such a node. */
  readReference(cursor: Cursor): number {
    cursor.expect(Char.bang);
    const number = cursor.unsigned();
    this.metadata.positionOf(number, cursor.position);
    return number;
  }

  location(number: number): DebugLocation | undefined {
    return number < 0 ? undefined : this.locationOf(this.metadata.node(number, 0));
  }

  subprogram(number: number): DebugSubprogram | undefined {
    return this.subprogramOf(this.metadata.node(number, 0));
  }

  /** Takes a local variable's node, or a global's `DIGlobalVariableExpression`. */
  variable(number: number): DebugVariable {
    let variable = this.variables.get(number);
    if (!variable) {
      variable = new LazyVariable(this, number);
      this.variables.set(number, variable);
    }
    return variable;
  }

  /** Where in its global the variable of a `DIGlobalVariableExpression` starts. */
  offsetOf(number: number): number {
    const expression = this.metadata.node(number, 0).node('expr');
    return (expression?.text(0) === 'DW_OP_plus_uconst' && expression.number(1)) || 0;
  }

  variableNode(number: number): MetadataNode {
    const node = this.metadata.node(number, 0);
    return node.node('var') ?? node;
  }

  typeOf(variable: MetadataNode): DebugType | undefined {
    return this.types.of(variable.node('type'));
  }

  fileOf(owner: MetadataNode): string {
    const node = owner.kind === 'DIFile' ? owner : owner.node('file');
    if (!node) return '';
    let file = this.files.get(node);
    if (file === undefined) {
      const name = node.text('filename') ?? '';
      const directory = node.text('directory') ?? '';
      // flang gives the folder as it was typed, which is relative to the compilation directory.
      const base = isAbsolute(directory) || directory === this.unitDirectory ? '' : this.unitDirectory;
      file = isAbsolute(name) ? normalize(name) : join(base, directory, name);
      this.files.set(node, file);
    }
    return file;
  }

  /** A tag is `!{base type, access type, offset}`, and a type node holds its name as its only string. */
  aliasTag(number: number): string | undefined {
    if (!this.aliasTags.has(number)) {
      const type = this.metadata.node(number, 0).node(1);
      this.aliasTags.set(number, type?.text(0) ?? type?.text(2));
    }
    return this.aliasTags.get(number);
  }

  loopHints(number: number): LoopHints {
    const operands = this.metadata.node(number, 0).nodes();
    const [start, end] = operands.flatMap((operand) => this.locationOf(operand) ?? []);
    const property = (name: string): MetadataNode | undefined => operands.find((node) => node.text(0) === name);
    const enable = property('llvm.loop.vectorize.enable')?.number(1);
    return {
      parallelAccesses: property('llvm.loop.parallel_accesses') !== undefined,
      vectorizeEnable: enable === undefined ? undefined : enable !== 0,
      vectorizeWidth: property('llvm.loop.vectorize.width')?.number(1),
      start,
      end,
    };
  }

  private locationOf(node: MetadataNode | undefined): DebugLocation | undefined {
    if (node?.kind !== 'DILocation') return undefined;
    let location = this.locations.get(node);
    if (!location) {
      const scope = node.node('scope') ?? this.metadata.source.fail(node.position, 'a location has no scope');
      this.metadata.source.enter(node.position);
      location = {
        file: this.fileOf(scope),
        line: node.number('line') ?? 0,
        column: node.number('column') ?? 0,
        subprogram: this.subprogramOf(scope),
        inlinedAt: this.locationOf(node.node('inlinedAt')),
      };
      this.metadata.source.leave();
      this.locations.set(node, location);
    }
    return location;
  }

  private subprogramOf(scope: MetadataNode): DebugSubprogram | undefined {
    let node: MetadataNode | undefined = scope;
    for (let depth = 0; node && node.kind !== 'DISubprogram'; depth++, node = node.node('scope')) {
      if (depth > DEEPEST_SCOPE) this.metadata.source.fail(scope.position, 'a scope lies inside itself');
    }
    if (!node) return undefined;
    if (!this.subprograms.has(node)) {
      this.subprograms.set(node, {
        name: node.text('name') ?? node.text('linkageName') ?? '',
        file: this.fileOf(node),
        line: node.number('line') ?? 0,
        artificial: node.hasFlag('DIFlagArtificial'),
      });
    }
    return this.subprograms.get(node);
  }
}

/** Most variables of a function are never named in a message. */
class LazyVariable implements DebugVariable {
  readonly #reader: DebugReader;
  readonly #number: number;

  constructor(reader: DebugReader, number: number) {
    this.#reader = reader;
    this.#number = number;
  }

  get #node(): MetadataNode {
    return this.#reader.variableNode(this.#number);
  }

  get name(): string {
    return this.#node.text('name') ?? '';
  }

  get file(): string {
    return this.#reader.fileOf(this.#node);
  }

  get line(): number {
    return this.#node.number('line') ?? 0;
  }

  get artificial(): boolean {
    return this.#node.hasFlag('DIFlagArtificial');
  }

  get isMember(): boolean {
    return this.#node.node('declaration') !== undefined;
  }

  get type(): DebugType | undefined {
    return this.#reader.typeOf(this.#node);
  }
}

function languageOf(name: string): Module['language'] {
  if (name.includes('Fortran')) return 'fortran';
  if (name.includes('plus_plus')) return 'c++';
  return /^DW_L[A-Z]+_C\d*$/.test(name) ? 'c' : 'unknown';
}
