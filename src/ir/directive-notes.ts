// The OpenMP directives of a unit as the preprocessor leaves them. IR lacks some of what they say, so where macros make
// the source unreadable the driver appends them to the IR, one comment for each:
//
//   ; directive {"file":"/src/a.c","line":9,"text":"for lastprivate(x) nowait"}

export interface DirectiveNote {
  file: string;
  line: number;
  /** Without `#pragma omp` or `!$omp`. */
  text: string;
}

const MARK = '\n; directive ';
const NOTES = new RegExp(`${MARK}(\\{.*\\})`, 'g');

export function printNotes(notes: readonly DirectiveNote[]): string {
  return `${notes.map((note) => MARK + JSON.stringify(note)).join('')}\n`;
}

/** IR from elsewhere may have any comment. */
function parseNote(json: string): DirectiveNote[] {
  try {
    const { file, line, text } = JSON.parse(json) as Record<string, unknown>;
    return typeof file === 'string' && typeof line === 'number' && typeof text === 'string'
      ? [{ file, line, text }]
      : [];
  } catch {
    return [];
  }
}

export function readNotes(ir: string): DirectiveNote[] {
  return [...ir.matchAll(NOTES)].flatMap(([, json]) => parseNote(json));
}

export function renameInNotes(ir: string, rename: (file: string) => string): string {
  return ir.replace(NOTES, (_, json: string) =>
    printNotes(parseNote(json).map((note) => ({ ...note, file: rename(note.file) }))).trimEnd(),
  );
}
