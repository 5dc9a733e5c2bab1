// Inline assembly that is seen to work on registers alone.

/** The clobbers that clang adds to every statement for x86 are no operands. */
const REGISTER = /^(~\{(?!memory\})[^}]*\}|[=+&%]*(\{[^}]*\}|[0-9]+|[rqQRabcdSDAftuxyvwinIJKLMNeZl|]+))$/;
/** These reach memory or other code without naming an address. */
const IMPLICIT = new RegExp(
  String.raw`\b(call|jmp|ret|push|pop(?!cnt)|int|sys(call|enter)|svc|bl|blr|enter|leave|` +
    String.raw`movs[bwlq]?\b|stos|lods|cmps[bwlq]?\b|scas|xlat|maskmov|lock|[lms]fence|dmb|dsb|wfe|sev)`,
  'i',
);

/**
 * The constraints say what it is given and what it changes, and one that writes memory must name that. Its text must
 * hold no address either: none in brackets, and no symbol.
 */
export function keepsToRegisters({ text, constraints }: { text: string; constraints: string }): boolean {
  const statements = text.split(/[;\n]/).map((statement) => statement.trim());
  // A pause in a spin loop mostly comes with a barrier for the compiler.
  if (/^\s*(pause|nop|rdtscp?|yield|rep;? nop)?\s*$/.test(text)) return true;
  const operands = statements
    .flatMap((statement) => statement.replace(/^\S+/, '').split(','))
    .map((operand) => operand.trim());
  return (
    constraints.split(',').every((constraint) => constraint === '' || REGISTER.test(constraint)) &&
    !IMPLICIT.test(text) &&
    operands.every((operand) =>
      /^(\$\d+|\$\{\d+(:\w)?\}|%\w+|(\$\$|#)-?(0x)?[\da-f]+|[xwvqd]\d+(\.\w+)?|)$/i.test(operand),
    )
  );
}
