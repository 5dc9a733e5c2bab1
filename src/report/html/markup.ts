// HTML that is safe by construction: the `html` template escapes all that is put into it, except other `Markup`.

import { printable } from '../terminal.js';

export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | undefined | Content[];

function serialise(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(serialise).join('');
  if (content === undefined || content === false) return '';
  return printable(String(content), '\t\n').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.map((part, index) => part + serialise(contents[index])).join(''));
}
