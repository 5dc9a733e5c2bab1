// The spellings of integer and floating-point constants.

export function parseInteger(word: string, bits: number): bigint | undefined {
  if (/^-?\d{1,2000}$/.test(word)) return wrap(BigInt(word), bits);
  return /^[us]0x[\da-fA-F]{1,2000}$/.test(word) ? wrap(BigInt(word.slice(1)), bits) : undefined;
}

function wrap(value: bigint, bits: number): bigint {
  return bits === 1 ? value & 1n : BigInt.asIntN(bits, value);
}

/** The nearest double. A `float` in hexadecimal is spelled as the double that has its value. */
export function parseFloatingPoint(word: string): number | undefined {
  const match = /^0x([KLMHR]?)([\da-fA-F]{1,32})$/.exec(word);
  if (!match) return /^[-+]?\d+(\.\d*)?([eE][-+]?\d+)?$/.test(word) ? Number(word) : undefined;
  const bits = BigInt(`0x${match[2]}`);
  switch (match[1]) {
    case 'H':
      return decode(bits, 5, 10);
    case 'R':
      return decode(bits, 8, 7);
    case 'K':
      // x87 stores the leading one of the significand; without it the format is like the others.
      return decode(((bits >> 64n) << 63n) | BigInt.asUintN(63, bits), 15, 63);
    case 'L':
      // The low half is written first.
      return decode((BigInt.asUintN(64, bits) << 64n) | (bits >> 64n), 15, 112);
    case 'M':
      return decode(bits >> 64n, 11, 52) + decode(BigInt.asUintN(64, bits), 11, 52);
    default:
      return decode(bits, 11, 52);
  }
}

function decode(bits: bigint, exponentBits: number, fractionBits: number): number {
  const sign = (bits >> BigInt(exponentBits + fractionBits)) & 1n ? -1 : 1;
  const exponent = Number(BigInt.asUintN(exponentBits, bits >> BigInt(fractionBits)));
  const fraction = Number(BigInt.asUintN(fractionBits, bits)) / 2 ** fractionBits;
  const bias = 2 ** (exponentBits - 1) - 1;
  if (exponent === 2 * bias + 1) return fraction === 0 ? sign * Infinity : NaN;
  return sign * (exponent === 0 ? fraction * 2 ** (1 - bias) : (1 + fraction) * 2 ** (exponent - bias));
}
