// Completes a directive to one with `default(none)`. The IR shows most of the variables that it must list, but not
// those that the compiler has folded away, so the compiler's complaints name the rest. They are not enough alone: clang
// 22 lets globals pass, and flang what is inside a `critical`.
import { basename } from 'node:path';
import { clausesOf } from '../fix/directive.js';
import { withDefaultNone } from '../fix/rewrite.js';
import type { LineEdit, Workspace } from '../fix/workspace.js';
import { SHARING_CLAUSES, scopedIn, type ScopeHost, type Scoped, type Trial } from './trial.js';

/** Clang stops after 20 errors, and flang at the first module that has any. */
const MOST_ROUNDS = 60;

const ERROR = /^(?:error: )?(.+?):(\d+):\d+: (?:fatal )?error: (.*)/gm;
const UNLISTED = /^variable '(.+?)' must have explicitly specified|DEFAULT\(NONE\) clause requires that '(.+?)'/;

export interface Completion {
  scoped: Scoped;
  /** What the directive's own `default` makes of the variables that it does not name. */
  clause: string;
  names: string[];
  /** The names from the IR were refused, so it has only the compiler's. */
  isStartedAgain?: boolean;
}

function unlisted({ region: { sharedNames = [] }, directive, source }: Scoped): string[] {
  const lists = clausesOf(directive)
      .flatMap(({ name, argument }) => (SHARING_CLAUSES.includes(name) && argument?.text) || [])
      .join(),
    listed = new Set((source.language === 'c' ? lists : lists.toLowerCase()).match(/(?:\w+::)*\w+/g));
  return sharedNames.filter((name) => !listed.has(name));
}

function editOf({ scoped: { file, region, directive }, clause, names }: Completion): LineEdit {
  return { file, line: region.line, apply: (source) => withDefaultNone(source, directive, clause, names) };
}

/** Those of the file that start on the line or above it once all are edited, the nearest first. */
function above(completions: readonly Completion[], file: string, line: number): Completion[] {
  let added = 0;
  const found = completions.filter((completion) => {
    const { scoped } = completion;
    if (basename(scoped.file) !== basename(file)) return false;
    const start = scoped.region.line + added;
    added += [...(editOf(completion).apply(scoped.source)?.values() ?? [])].join('').split('\n').length - 1;
    return start <= line;
  });
  return found.reverse();
}

/** Leaves out the regions that do not compile with it. */
export async function complete(
  before: Trial,
  isWanted: (scoped: Scoped) => boolean,
  workspace: Workspace,
  host: ScopeHost,
): Promise<{ trial: Trial; completions: Completion[] }> {
  let completions = scopedIn(before, workspace.folder)
    .filter(isWanted)
    .map((scoped): Completion => {
      const given = clausesOf(scoped.directive)
        .find(({ name }) => name === 'default')
        ?.argument?.text.trim()
        .toLowerCase();
      return { scoped, clause: given === undefined || given === 'none' ? 'shared' : given, names: unlisted(scoped) };
    });
  for (let round = 0; round < MOST_ROUNDS && completions.length > 0; round++) {
    const trial = await host.check(workspace.withEdits(completions.map(editOf)));
    if (trial.report.errors.length <= before.report.errors.length) return { trial, completions };
    const errors = [...trial.complaints.matchAll(ERROR)].map(([, file, line, message]) => ({
      candidates: above(completions, file, Number(line)),
      name: UNLISTED.exec(message)?.slice(1).find(Boolean),
    }));
    // A name that the nearest directive has already is missed by one around it.
    const missing = errors.flatMap(({ candidates, name }) => {
      const completion = name === undefined ? undefined : candidates.find(({ names }) => !names.includes(name));
      return completion && name ? { completion, name } : [];
    });
    for (const { completion, name } of missing) if (!completion.names.includes(name)) completion.names.push(name);
    if (missing.length > 0) continue;
    const refused = errors.flatMap(({ candidates }) => candidates.slice(0, 1));
    completions = (refused.length > 0 ? completions : []).flatMap((one) => {
      if (!refused.includes(one)) return one;
      return one.isStartedAgain ? [] : { ...one, names: [], isStartedAgain: true };
    });
  }
  return { trial: before, completions: [] };
}
