// Compares paths that reach one folder through different symbolic links.

import { realpathSync } from 'node:fs';
import { join, sep } from 'node:path';

function real(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

const asFolder = (path: string): string => (path.endsWith(sep) ? path : path + sep);

/** The absolute path `file` as one that starts with `folder`, if it leads there. Links further down are kept. */
export function spellingIn(folder: string, file: string): string {
  if (file.startsWith(asFolder(folder))) return file;
  const root = asFolder(real(folder) ?? folder);
  for (const { index } of `${file}${sep}`.matchAll(/(?<=.)\//g)) {
    const ancestor = real(file.slice(0, index));
    if (ancestor === undefined) break;
    if (asFolder(ancestor).startsWith(root)) return join(folder, ancestor.slice(root.length), file.slice(index));
  }
  return file;
}
