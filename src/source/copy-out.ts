// Writes that no statement shows: the compiler copies a temporary or a thread's copy back to the original.
import { calleeName } from '../cfg/callee.js';
import type { Access } from '../model/steps.js';
import { directivesIn } from './directives.js';
import { pointOf } from './sites.js';

const COPIES_BACK = /^_FortranA(CopyOutAssign|ShallowCopyDirect)$/;

export function copyOutOf(write: Access): 'argument' | 'lastprivate' | undefined {
  const { frame, instruction } = pointOf(write),
    { file, line } = write.site.position();
  if (instruction.op === 'call' && COPIES_BACK.test(calleeName(instruction.callee) ?? '')) return 'argument';
  const isClause = directivesIn(frame.source.module, file).some(
    (directive) =>
      directive.line === line && directive.words.get('lastprivate')?.split(/[:,]/).includes(write.spelling().through),
  );
  return isClause ? 'lastprivate' : undefined;
}
