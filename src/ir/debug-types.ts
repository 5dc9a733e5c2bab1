// Source types from debug metadata. Types refer to each other in cycles, so their parts are read on first use.
import type { DebugMember, DebugType } from './debug-info.js';
import type { MetadataNode } from './metadata.js';

const POINTER_TAGS = new Set(['DW_TAG_pointer_type', 'DW_TAG_reference_type', 'DW_TAG_rvalue_reference_type']);
const RECORD_TAGS = new Set(['DW_TAG_structure_type', 'DW_TAG_class_type', 'DW_TAG_union_type']);
const LONGEST_TYPEDEF_CHAIN = 1000;

const bytes = (node: MetadataNode, key: string): number => Math.floor((node.number(key) ?? 0) / 8);

export class DebugTypes {
  private readonly types = new Map<MetadataNode, DebugType | undefined>();
  private readonly pointerSize: number;
  private readonly defaultLowerBound: number;

  constructor(pointerSize: number, defaultLowerBound: number) {
    this.pointerSize = pointerSize;
    this.defaultLowerBound = defaultLowerBound;
  }

  of(node: MetadataNode | undefined): DebugType | undefined {
    if (!node) return undefined;
    if (!this.types.has(node)) this.types.set(node, this.lookThrough(node));
    return this.types.get(node);
  }

  private lookThrough(outer: MetadataNode): DebugType | undefined {
    let restrict = false;
    let alias: string | undefined;
    let node: MetadataNode | undefined = outer;
    for (let step = 0; node && step < LONGEST_TYPEDEF_CHAIN; step++, node = node.node('baseType')) {
      const tag = node.text('tag') ?? '';
      if (POINTER_TAGS.has(tag)) return this.pointer(node, tag !== 'DW_TAG_pointer_type', restrict);
      if (tag === 'DW_TAG_array_type') return this.array(node);
      // `typedef struct { ... } point` has no name but the typedef's.
      const name = node.text('name') ?? alias ?? '';
      if (RECORD_TAGS.has(tag)) return this.record(node, name);
      if (node.kind === 'DISubroutineType') return undefined;
      if (node.kind !== 'DIDerivedType' || tag === 'DW_TAG_ptr_to_member_type') {
        return { kind: 'scalar', name, size: bytes(node, 'size') };
      }
      restrict ||= tag === 'DW_TAG_restrict_type';
      alias = name;
    }
    return undefined;
  }

  private pointer(node: MetadataNode, reference: boolean, restrict: boolean): DebugType {
    const target = (): DebugType | undefined => this.of(node.node('baseType'));
    return {
      kind: 'pointer', size: bytes(node, 'size') || this.pointerSize, reference, restrict,
      get target() {
        return target();
      },
    };
  }

  private array(node: MetadataNode): DebugType {
    const element = (): DebugType | undefined => this.of(node.node('baseType'));
    // The bounds of a Fortran allocatable or assumed-shape array are in its descriptor.
    const dimensions = (node.node('elements')?.nodes() ?? []).map((range) => {
      const lower = range.fields.has('lowerBound') ? range.number('lowerBound') : this.defaultLowerBound;
      const upper = range.number('upperBound');
      const count = range.number('count') ?? (upper === undefined || lower === undefined ? -1 : upper - lower + 1);
      return { lower, count: count < 0 ? undefined : count };
    });
    return {
      kind: 'array', size: bytes(node, 'size'), dimensions,
      get element() {
        return element();
      },
    };
  }

  private record(node: MetadataNode, name: string): DebugType {
    let members: DebugMember[] | undefined;
    const read = (): DebugMember[] => (node.node('elements')?.nodes() ?? [])
      .filter((member) => member.text('tag') === 'DW_TAG_member' || member.text('tag') === 'DW_TAG_inheritance')
      // A virtual base has no fixed offset.
      .filter((member) => !member.hasFlag('DIFlagStaticMember') && !member.hasFlag('DIFlagVirtual'))
      .map((member) => this.member(member));
    return {
      kind: 'record', name, size: bytes(node, 'size'),
      get isLocal() {
        return !node.hasFlag('DIFlagFwdDecl') && /\.(cc|cpp|cxx|C)$/.test(node.node('file')?.text('filename') ?? '');
      },
      get members() {
        return (members ??= read());
      },
    };
  }

  private member(node: MetadataNode): DebugMember {
    const type = (): DebugType | undefined => this.of(node.node('baseType'));
    const offset = bytes(node, 'offset');
    const bits = node.number('size');
    const size = bits === undefined ? type()?.size ?? 0 : Math.ceil(((node.number('offset') ?? 0) + bits) / 8) - offset;
    return {
      name: node.text('name') ?? '', offset, size, bitField: node.hasFlag('DIFlagBitField'),
      get type() {
        return type();
      },
    };
  }
}
