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

/** The scopes and the name of a function, as far as they are plain names. */
function partsOf(symbol: string): string[] {
  const isNested = symbol.startsWith('_ZN'),
    parts: string[] = [];
  let rest = symbol
    .replace(/^_Z(N[KVRO]*)?/, '')
    .replace(/^L/, '')
    .replace(/^St/, '3std');
  for (let head = /^\d+/.exec(rest); head !== null; head = /^\d+/.exec(rest)) {
    const end = head[0].length + Number(head[0]);
    parts.push(rest.slice(head[0].length, end));
    rest = rest.slice(end);
    if (!isNested && parts.at(-1) !== 'std') break;
  }
  const [, special] = (isNested && /^([CD])\d/.exec(rest)) || [];
  if (special !== undefined) return [...parts, `${special === 'D' ? '~' : ''}${parts.at(-1)}`];
  // What follows a template's arguments, and the code of an operator, are not read.
  return isNested && !/^[EB]/.test(rest) ? [...parts, rest.startsWith('I') ? '…' : 'operator'] : parts;
}

export function qualifiedName(symbol: string): string {
  return (symbol.startsWith('_Z') ? partsOf(symbol).join('::') : variableName(symbol)) || symbol;
}

export function functionName(symbol: string): string {
  return qualifiedName(symbol).split('::').at(-1) ?? symbol;
}
