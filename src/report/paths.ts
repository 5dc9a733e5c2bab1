// Paths as a report shows them: relative to the working folder when they lie inside it. A build may have reached that
// folder through a symbolic link.

import { isAbsolute, relative, sep } from 'node:path';
import { spellingIn } from '../config/links.js';

function withoutPrefix(text: string, folder: string): string {
  if (folder.endsWith(sep)) return text;
  const prefix = (folder + sep).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return text.replace(new RegExp(`(?<=^|[\\s'"(])${prefix}`, 'g'), '');
}

export function shortPath(file: string, folder: string): string {
  if (!isAbsolute(file)) return file;
  const path = relative(folder, spellingIn(folder, file));
  return path === '' || path === '..' || path.startsWith(`..${sep}`) || isAbsolute(path) ? file : path;
}

/** Reasons and messages name places too. */
export function shortenText(text: string, folder: string): string {
  return withoutPrefix(text, folder).replace(/(?<=^|[\s'"(])\/[^\s'":)]+/g, (path) => {
    return spellingIn(folder, path) === path ? path : shortPath(path, folder);
  });
}
