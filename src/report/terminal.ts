// Users' text on a terminal: it must not move the cursor, set colours or reorder the line.

const CONTROLS = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

/** Spells out control characters, as in `<U+001B>`, all but those in `kept`. */
export function printable(text: string, kept = ''): string {
  return text.replace(CONTROLS, (control) => (kept.includes(control) ? control
    : `<U+${control.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}>`));
}

const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/u;
const DOUBLE_WIDTH = [
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]/u,
  /\p{Emoji_Presentation}/u,
];
const TAB_STOP = 8;

/** `text` as it is shown from screen column `start` (from 0) on, with tabs expanded, and the column after it. */
export function layOut(text: string, start: number): { shown: string; end: number } {
  let shown = '';
  let end = start;
  for (const character of printable(text, '\t')) {
    const tab = character === '\t';
    const width = tab ? TAB_STOP - (end % TAB_STOP) : character < '\x80' ? 1
      : ZERO_WIDTH.test(character) ? 0 : DOUBLE_WIDTH.some((wide) => wide.test(character)) ? 2 : 1;
    shown += tab ? ' '.repeat(width) : character;
    end += width;
  }
  return { shown, end };
}

const CODES = { bold: '1', error: '1;31', warning: '1;35', note: '1;36', help: '1;32' };
export type Paint = (style: keyof typeof CODES, text: string) => string;

export const painter = (colour: boolean): Paint =>
  (style, text) => (colour ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text);

/** JSON escapes the C0 controls only. The others act on a terminal too. */
export function printableJson(value: unknown): string {
  const escape = (control: string): string =>
    (control === '\n' ? control : `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `${JSON.stringify(value, null, 2).replace(CONTROLS, escape)}\n`;
}
