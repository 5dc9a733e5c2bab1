// A function with another body, for the analyses to walk in the place of the one that was parsed.
import type { FunctionBody, IrFunction } from './syntax.js';

export function withBody(source: IrFunction, body: FunctionBody): IrFunction {
  const { kind, name, module, linkage, defined, parameters, result, variadic, attributes, subprogram } = source;
  return {
    kind,
    name,
    module,
    linkage,
    defined,
    parameters,
    result,
    variadic,
    attributes,
    subprogram,
    body: () => body,
    references: () => source.references(),
    addressesTaken: () => source.addressesTaken(),
    blockCount: source.blockCount,
  };
}
