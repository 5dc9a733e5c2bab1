// The form in which the explorer gives each operation of the runtime's table its meaning.
import type { RuntimeArguments, RuntimeFunction, RuntimeOperation } from '../../openmp/abi.js';
import type { Datum } from '../machine/values.js';

export type Handler<Name extends RuntimeOperation> = (
  args: RuntimeArguments<Name, number>,
  called: RuntimeFunction,
) => Datum | boolean | void;

export type Handlers = { [Name in RuntimeOperation]?: Handler<Name> };
