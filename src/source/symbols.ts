// The source's name for a symbol that has no debug info.

/** The last of the length-prefixed names of a C++ symbol, outside the parameters of a function that it is local to. */
function lastCxxName(symbol: string): string | undefined {
  let last: string | undefined;
  const lengths = /(?<![ST])(?<!L[a-z])\d+/g;
  for (let match = lengths.exec(symbol); match !== null; match = lengths.exec(symbol)) {
    const name = symbol.slice(lengths.lastIndex, lengths.lastIndex + Number(match[0]));
    if (!/^[A-Za-z_]/.test(name) || name.length < Number(match[0])) continue;
    // An ABI tag follows the name that it belongs to.
    if (symbol[match.index - 1] !== 'B') last = name;
    lengths.lastIndex += name.length;
  }
  return last;
}

export function variableName(symbol: string): string {
  if (symbol.startsWith('_Z')) return lastCxxName(symbol) ?? symbol;
  // Flang writes the scopes and the name in lower case, each after a capital that says what it is.
  return symbol.startsWith('_Q') ? (/[A-Z]([^A-Z]+)$/.exec(symbol)?.[1] ?? symbol) : symbol;
}

/** A function's name is the last one before its parameters. */
export function functionName(symbol: string): string {
  if (!symbol.startsWith('_Z')) return variableName(symbol);
  let rest = symbol.replace(/^_Z(N[KVRO]*)?(St|L)?/, ''),
    last = symbol;
  for (let head = /^\d+/.exec(rest); head !== null; head = symbol.startsWith('_ZN') ? /^\d+/.exec(rest) : null) {
    const end = head[0].length + Number(head[0]);
    [last, rest] = [rest.slice(head[0].length, end), rest.slice(end)];
  }
  return last;
}
