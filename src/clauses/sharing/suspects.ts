// The copies that the control flow alone does not clear. Only a function with one of these is evaluated.
import type { DebugType } from '../../ir/debug-info.js';
import { namesIn } from '../../openmp/directives.js';
import { directivesOf } from '../directives.js';
import { isLoop, type Copy } from './copies.js';

const ENTRY = { block: 0, order: -1 };

export function mayBeReadUnset({ piece, startsUnset, isScalar, uses, ownUses, directive, name }: Copy): boolean {
  if (!startsUnset) return false;
  // The runtime gives the other threads their values out of the model's sight.
  const isBroadcast = directivesOf(piece.source, directive.file).some(
    (one) =>
      one.line >= directive.line &&
      ownUses.some(({ line }) => line >= one.line) &&
      namesIn(one, 'copyprivate').includes(name),
  );
  const early = isScalar ? piece.reached(uses, ENTRY, ({ kind }) => kind === 'writes') : ownUses;
  return !isBroadcast && early.some((use) => use.kind !== 'writes' && ownUses.includes(use));
}

/** Whether the caller can see the original. */
export function outlives({ originals }: Copy): boolean {
  const declared = originals.at(-1);
  return (
    declared !== undefined &&
    (typeof declared.root === 'string' || declared.piece.definitions[declared.root]?.op !== 'alloca')
  );
}

function holdsRecords(type: DebugType | undefined): boolean {
  return type?.kind === 'array' ? holdsRecords(type.element) : type?.kind !== 'scalar';
}

export function mayLoseValue(copy: Copy): boolean {
  const { clauses, ownUses, originals, isScalar, directive } = copy;
  if (clauses.some((clause) => clause !== 'private' && clause !== 'firstprivate')) return false;
  // The destructor of an object reads the original, and expects nothing of it.
  if (copy.piece.source.module.language === 'c++' && !isScalar && holdsRecords(copy.variable.type)) return false;
  const isIndex = clauses.length === 0 && isLoop(directive);
  if (!isIndex && ownUses.every(({ kind }) => kind === 'reads')) return false;
  return (
    (!copy.startsUnset && !isIndex && outlives(copy)) ||
    originals.some(({ piece, root, start }) =>
      piece
        .reached(piece.usesOf(root), start, ({ kind }) => isScalar && kind === 'writes')
        .some(({ kind, line }) => kind !== 'writes' && line !== directive.line),
    )
  );
}
