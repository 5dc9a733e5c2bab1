// Asks a module for everything that it reads lazily.

function visitType(type, seen) {
  if (!type || seen.has(type)) return;
  seen.add(type);
  visitType(type.target ?? type.element, seen);
  for (const member of type.members ?? []) visitType(member.type, seen);
}

/** Gives the number of instructions. */
export function readAll(module) {
  const seen = new Set();
  const visitVariable = (variable) => variable && [variable.name, variable.file, visitType(variable.type, seen)];
  let count = 0;
  for (const symbol of module.symbols.values()) {
    if (symbol.kind === 'variable') {
      void [symbol.type, symbol.initializer, visitVariable(symbol.variable)];
      continue;
    }
    void [symbol.parameters, symbol.subprogram];
    if (!symbol.defined) continue;
    symbol.references();
    const { blocks, declarations } = symbol.body();
    for (const { variable } of declarations) visitVariable(variable);
    for (const { debug } of blocks.flatMap((block) => block.instructions)) {
      module.location(debug);
      count++;
    }
  }
  return count;
}
