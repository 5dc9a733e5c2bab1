// A 64-bit hash for recognising states, kept as two 32-bit halves.

const bits = new Float64Array(1);
const halves = new Int32Array(bits.buffer);

export class Hash {
  low = 0x243f6a88;
  high = 0x13198a2e;

  word(word: number): this {
    const low = Math.imul(this.low ^ word, 0x9e3779b1);
    const high = Math.imul(this.high + word + (low >>> 13), 0x85ebca6b);
    this.low = low ^ (low >>> 15);
    this.high = high ^ (high >>> 16);
    return this;
  }

  /** Takes a value of the interpreter. */
  value(value: unknown): this {
    if (typeof value === 'number') {
      bits[0] = value;
      return this.word(halves[0]).word(halves[1]);
    }
    if (typeof value === 'bigint') {
      for (let rest = value; rest !== 0n && rest !== -1n; rest >>= 32n) this.word(Number(BigInt.asIntN(32, rest)));
    } else if (Array.isArray(value)) {
      for (const element of value) this.value(element);
    }
    return this.word(1);
  }

  /** Adds in a way that does not depend on order, and that `sign` -1 takes back. */
  include(other: Hash, sign = 1): this {
    this.low = (this.low + sign * other.low) | 0;
    this.high = (this.high + sign * other.high) | 0;
    return this;
  }

  /** 53 of the bits. */
  key(): number {
    return (this.high >>> 11) * 2 ** 32 + (this.low >>> 0);
  }
}
