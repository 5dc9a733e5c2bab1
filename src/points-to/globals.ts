// The blocks of globals and functions, with their initial contents.
import type { IrSymbol, Type, Value } from '../ir/syntax.js';
import { addressIn, Block, Exposure, type Pointers } from './blocks.js';
import type { Memory } from './memory.js';
import { add, exactly, type Offsets, slotsOf, strided } from './offsets.js';

/** The elements of a longer array share one cell. Virtual tables are shorter. */
const longestExactArray = 200;

export class Globals {
  private readonly known = new Map<IrSymbol | string, Pointers>();

  constructor(
    private readonly memory: Memory,
    private readonly fill: (cell: Pointers, constant: Value) => void,
  ) {}

  addressOf(symbol: IrSymbol): Pointers {
    // Nothing is gained by telling one string literal from another.
    const isText = symbol.kind === 'variable' && symbol.constant && isCharacters(symbol.type);
    const key = isText ? '' : symbol;
    let pointers = this.known.get(key);
    if (pointers) return pointers;
    const block = new Block(symbol.kind === 'function' || (symbol.constant && symbol.defined) ? 'constant' : 'program');
    this.known.set(key, (pointers = this.memory.pointerTo(block)));
    if (symbol.kind === 'function') block.function = symbol;
    else if (!symbol.defined) this.memory.expose(pointers, Exposure.Callers);
    else if (!isText) {
      block.initialise = () =>
        forEachAddress(symbol.initializer, exactly(0), (constant, at) =>
          this.fill(this.memory.writtenCell(addressIn(block, at), 'other'), constant),
        );
    }
    return pointers;
  }

  /** Memory of a library's own. Whatever pointers it holds lead to more of the same. */
  ofLibrary(name: string): Pointers {
    let pointers = this.known.get(name);
    if (pointers) return pointers;
    this.known.set(name, (pointers = this.memory.pointerTo(new Block('program'), strided(0, 1))));
    this.memory.store(pointers, pointers);
    return pointers;
  }
}

function isCharacters(type: Type): boolean {
  return type.kind === 'array' && type.element.size === 1;
}

export function forEachAddress(
  constant: Value | undefined,
  at: Offsets,
  visit: (address: Value, at: Offsets) => void,
): void {
  if (constant?.kind === 'global' || constant?.kind === 'expression') visit(constant, at);
  if (constant?.kind !== 'aggregate') return;
  const { type, elements } = constant;
  if (type.kind === 'struct') {
    elements.forEach((element, index) => forEachAddress(element, add(at, exactly(type.offsets[index])), visit));
  } else if ((type.kind === 'array' || type.kind === 'vector') && slotsOf(type.element).length > 0) {
    const { size } = type.element;
    const all = elements.length > longestExactArray ? strided(0, size, type.size - size) : undefined;
    elements.forEach((element, index) => forEachAddress(element, add(at, all ?? exactly(index * size)), visit));
  }
}
