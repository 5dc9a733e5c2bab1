// The one pass over a whole unit: it notes where each top-level entity starts and reads none of them. It also tells
// truncated and foreign text from IR, which would otherwise look like a unit with nothing to check.
import { Char, Cursor, endOfLine, isDigit, printable, type Source } from './cursor.js';

export interface Entity {
  kind: 'define' | 'declare' | 'global';
  name: string;
  /** Just after the keyword, or after a global's `=`. */
  start: number;
  /** The end of the first line, or the `{` of a definition. */
  headerEnd: number;
  end: number;
}

export interface Outline {
  sourceFile: string | undefined;
  dataLayout: string | undefined;
  entities: Entity[];
  /** These four hold the position just after the `=`. */
  types: Map<string, number>;
  attributeGroups: Map<number, number>;
  namedMetadata: Map<string, number>;
  metadata: (number | undefined)[];
}

const HIGHEST_NODE_NUMBER = 2 ** 28;

export function readOutline(source: Source): Outline {
  const outline: Outline = {
    sourceFile: undefined, dataLayout: undefined, entities: [], types: new Map(), attributeGroups: new Map(),
    namedMetadata: new Map(), metadata: [],
  };
  const cursor = new Cursor(source, source.text.startsWith('\uFEFF') ? 1 : 0);
  let last = 0;
  for (let code = cursor.peek(); code !== Char.end; code = cursor.peek()) {
    last = cursor.position;
    if (code === Char.bang) noteMetadata(cursor, outline);
    else if (code === Char.at) noteGlobal(cursor, outline);
    else if (code === Char.percent) noteType(cursor, outline);
    // Comdats and the summary of a ThinLTO object say nothing about what the code does.
    else if (code !== Char.dollar && code !== Char.caret) noteKeyword(cursor, outline);
    cursor.position = endOfLine(source.text, cursor.position);
  }
  checkComplete(new Cursor(source, last), outline);
  return outline;
}

function noteMetadata(cursor: Cursor, outline: Outline): void {
  if (isDigit(cursor.text.charCodeAt(++cursor.position))) {
    const number = cursor.unsigned();
    if (number > HIGHEST_NODE_NUMBER) cursor.fail('a metadata number is too large');
    cursor.expect(Char.equals);
    outline.metadata[number] = cursor.position;
  } else {
    const name = cursor.word();
    cursor.expect(Char.equals);
    outline.namedMetadata.set(name, cursor.position);
  }
}

function noteGlobal(cursor: Cursor, outline: Outline): void {
  const name = cursor.name();
  cursor.expect(Char.equals);
  const end = endOfLine(cursor.text, cursor.position);
  outline.entities.push({ kind: 'global', name, start: cursor.position, headerEnd: end, end });
}

function noteType(cursor: Cursor, outline: Outline): void {
  const name = cursor.name();
  cursor.expect(Char.equals);
  cursor.expectWord('type');
  outline.types.set(name, cursor.position);
}

function noteKeyword(cursor: Cursor, outline: Outline): void {
  const start = cursor.position;
  const word = cursor.word();
  if (word === 'define' || word === 'declare') {
    outline.entities.push(readFunctionExtent(cursor, word, outline.sourceFile !== undefined));
  } else if (word === 'attributes') {
    cursor.expect(Char.hash);
    const number = cursor.unsigned();
    cursor.expect(Char.equals);
    outline.attributeGroups.set(number, cursor.position);
  } else if (word === 'source_filename') {
    cursor.expect(Char.equals);
    outline.sourceFile = cursor.string();
  } else if (word === 'target' && cursor.acceptWord('datalayout')) {
    cursor.expect(Char.equals);
    outline.dataLayout = cursor.string();
  } else if (word !== 'target' && word !== 'module' && !word.startsWith('uselistorder')) {
    cursor.position = start;
    cursor.expected('a function, global, type or metadata');
  }
}

/** `printed`: the text comes from LLVM, and was not laid out by hand. */
function readFunctionExtent(cursor: Cursor, kind: 'define' | 'declare', printed: boolean): Entity {
  const { text } = cursor;
  const start = cursor.position;
  const lineEnd = endOfLine(text, start);
  while (cursor.position < lineEnd && text.charCodeAt(cursor.position) !== Char.at) {
    if (text.charCodeAt(cursor.position) === Char.quote) cursor.rawString();
    else cursor.position++;
  }
  if (cursor.position >= lineEnd) cursor.fail('a function has no name');
  const name = cursor.name();
  if (cursor.peek() !== Char.openParen) cursor.expected("'('");
  if (kind === 'declare') return { kind, name, start, headerEnd: lineEnd, end: lineEnd };

  // As LLVM prints it, a body opens at the end of this line and closes at the start of one.
  let headerEnd = lineEnd - (text.charCodeAt(lineEnd - 1) === 13 ? 2 : 1);
  const startsLine = start === kind.length || text.charCodeAt(start - kind.length - 1) === Char.newline;
  if (printed && startsLine && text.charCodeAt(headerEnd) === Char.openBrace) {
    const close = text.indexOf('\n}', headerEnd);
    if (close < 0) cursor.fail(`the body of '@${printable(name)}' does not end; is the text truncated?`);
    cursor.position = close + 2;
  } else {
    cursor.skipGroup();
    headerEnd = text.indexOf('{', cursor.position);
    if (headerEnd < 0) cursor.fail(`'@${printable(name)}' has no body; is the text truncated?`);
    cursor.position = headerEnd;
    cursor.skipGroup();
  }
  return { kind, name, start, headerEnd, end: cursor.position };
}

/** `cursor` is at the start of the last entity. */
function checkComplete(cursor: Cursor, outline: Outline): void {
  const { source, text } = cursor;
  const truncated = (missing: string): never => source.fail(text.length, `${missing}; is the text truncated?`);
  // Compilers always end with module flags. IR written by hand need not, and it does not start with this comment.
  if (outline.namedMetadata.size === 0) {
    if (/^\uFEFF?; ModuleID/.test(text) && outline.dataLayout !== undefined) truncated('the module has no flags');
    const printed = outline.sourceFile !== undefined;
    if (!outline.entities.some(({ kind }) => kind !== 'global' || !printed)) truncated('there are no functions');
  }
  if (cursor.peek() === Char.bang) {
    const open = text.slice(cursor.position).search(/[({]/);
    if (open < 0) truncated('the last metadata node is empty');
    cursor.position += open;
    cursor.skipGroup();
  }
  // Nodes are numbered in the order of their first use, so if any are cut off, the first of them is still used.
  const next = `!${outline.metadata.length}`;
  for (let at = text.indexOf(next); at >= 0; at = text.indexOf(next, at + 1)) {
    if (isDigit(text.charCodeAt(at + next.length))) continue;
    if (isCode(text, at)) truncated(`metadata '${next}' is not defined`);
    // Not looking at the rest of this line keeps the search linear.
    at = endOfLine(text, at);
  }
}

/** Whether `position` is outside strings and comments. */
function isCode(text: string, position: number): boolean {
  const before = text.slice(text.lastIndexOf('\n', position) + 1, position).replace(/"[^"]*"/g, '');
  return !/[";]/.test(before);
}
