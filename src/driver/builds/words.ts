// Splits a command line into words as a POSIX shell quotes them, and expands response files. Nothing is evaluated.

import { resolve } from 'node:path';
import { readText } from '../files.js';
import { MAX_COMMAND_WORDS, MAX_RESPONSE_FILE_DEPTH } from '../limits.js';
import { Refusal } from '../refusal.js';

export function splitWords(line: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quote: string | undefined;
  for (let at = 0; at < line.length; at++) {
    const character = line[at];
    if (character === quote) {
      quote = undefined;
    } else if (character === '\\' && (!quote || (quote === '"' && '"\\$`\n'.includes(line[at + 1])))) {
      const escaped = line[++at] ?? '';
      if (escaped === '\r' && line[at + 1] === '\n') at++;
      else if (escaped !== '\n') word = (word ?? '') + escaped;
    } else if (!quote && (character === '"' || character === '\'')) {
      quote = character;
      word ??= '';
    } else if (!quote && ' \t\r\n'.includes(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else {
      word = (word ?? '') + character;
    }
  }
  if (quote) throw new Refusal(`the command has a ${quote} that is never closed`);
  return word === undefined ? words : [...words, word];
}

/** Replaces each `@FILE` by the words in FILE, and adds FILE to `read`. */
export function expandResponseFiles(words: string[], directory: string, read: string[] = []): string[] {
  const expanded: string[] = [];
  let budget = MAX_COMMAND_WORDS;
  const expand = (word: string, depth: number): void => {
    if (--budget < 0) throw new Refusal(`the command has more than ${MAX_COMMAND_WORDS} words`);
    // The linker's @rpath and its kin are values, not files.
    if (!/^@(?!rpath|loader_path|executable_path)./.test(word)) {
      expanded.push(word);
    } else if (depth === MAX_RESPONSE_FILE_DEPTH) {
      throw new Refusal(`response files nest more than ${MAX_RESPONSE_FILE_DEPTH} deep at '${word}'`);
    } else {
      const file = resolve(directory, word.slice(1));
      read.push(file);
      const text = readText(file, `response file '${word.slice(1)}'`);
      for (const inner of splitWords(text)) expand(inner, depth + 1);
    }
  };
  for (const word of words) expand(word, 0);
  return expanded;
}
