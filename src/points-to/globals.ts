// The blocks of globals and functions, with their initial contents.
import type { IrGlobal, IrSymbol } from '../ir/syntax.js';
import { type Address, Block, displace, Exposure } from './blocks.js';
import type { Memory } from './memory.js';
import { anywhere } from './offsets.js';
import type { Symbols } from './symbols.js';

export class Globals {
  /** All string literals. */
  readonly literal = new Block('constant').at(anywhere);
  private readonly known = new Map<IrSymbol | string, Address>();

  constructor(
    private readonly symbols: Symbols,
    private readonly memory: Memory,
  ) {}

  addressOf(symbol: IrSymbol): Address {
    let address = this.known.get(symbol);
    if (address) return address;
    if (symbol.kind === 'function') {
      address = new Block('function').start;
      address.block.details = { function: symbol };
    } else address = this.variable(symbol);
    this.known.set(symbol, address);
    return address;
  }

  /** Memory of a library's own. Whatever pointers it holds lead to more of the same. */
  ofLibrary(name: string): Address {
    let address = this.known.get(name);
    if (address) return address;
    this.known.set(name, (address = new Block('program').at(anywhere)));
    address.block.details = { ofLibrary: true };
    this.memory.store(address, address);
    return address;
  }

  private variable(global: IrGlobal): Address {
    const { memory, symbols } = this;
    const variable = symbols.variableOf(global);
    if (global.defined && !variable) return this.literal;
    const block = new Block(variable?.constant ? 'constant' : 'program');
    if (!variable) {
      block.exposure = block.contentsExposure = Exposure.Callers;
      block.details = { ofLibrary: true };
    } else if (variable.addresses.length > 0) {
      const initialise = (): void => {
        for (const { at, name, by } of variable.addresses) {
          const value = (): Address | null =>
            name === undefined
              ? this.literal
              : displace(this.addressOf(symbols.program.resolve(global.module, name)), by);
          memory.write(block.at(at), { value, writer: 'other' });
        }
      };
      block.details = { initialise };
    }
    return block.start;
  }
}
