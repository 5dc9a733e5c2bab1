// Where a part of a picture stands.
import type { Site } from '../../model/steps.js';

/** The line, with the file's name if it is not `home`, the region's own. */
export function placeIn(home: string | undefined, site: Site | undefined): { line: number; file?: string } {
  const { file, line } = site?.position() ?? { file: home, line: 0 };
  return file === home || file === undefined ? { line } : { line, file: file.slice(file.lastIndexOf('/') + 1) };
}
