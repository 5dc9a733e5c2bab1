// The command `scope`.

import type { Edited } from '../config/index.js';
import { replaceFile } from '../driver/replace-file.js';
import { type Checked, runRequest } from '../driver/request.js';
import { renderScopes, scopeRegions, type Trial } from '../scope/index.js';
import { checkerFor, projectFor, protectInputs } from './check.js';
import type { BuildOptions, CompilerOptions } from './options.js';
import { complain, complainOf, deliver } from './output.js';

type ScopeOptions = BuildOptions & CompilerOptions & { format: 'text' | 'json'; output?: string; fix?: boolean };

export async function scope(files: string[], flags: string[], options: ScopeOptions): Promise<number> {
  const request = { directory: process.cwd(), usage: true };
  const project = projectFor(files, flags, options);
  // Edits are on trial with or without --fix.
  const checker = checkerFor({ ...options, fix: true }, request);
  const trialOf = ({ report, complaints }: Checked, edited: Edited): Trial => ({ edited, report, complaints });
  const checked = await runRequest(checker, project, request);
  protectInputs(project, checked, { ...options, format: undefined });
  const check = async (edited: Edited): Promise<Trial> =>
    trialOf(await runRequest(checker, project, { ...request, edited }), edited);
  const { regions, errors, written } = await scopeRegions(
    trialOf(checked, new Map()),
    request.directory,
    { check, write: replaceFile },
    options.fix === true,
  );
  complainOf({ warnings: checked.warnings, report: { ...checked.report, errors } });
  for (const file of written) complain('note', 'wrote the clauses', file);
  const text =
    options.format === 'json' ? `${JSON.stringify({ regions, errors }, undefined, 2)}\n` : renderScopes(regions);
  deliver(text, options.output);
  if (errors.length > 0) return 2;
  return regions.some(({ unsafe }) => unsafe.some(({ certainty }) => certainty === 'definite')) ? 1 : 0;
}
