// What a loop does with the copy of a reduction variable that the clause cannot account for:
//
//   reduction(+: s)     s *= x;   s = x;   out[i] = s;
import { prepare } from '../../cfg/prepare.js';
import type { PreparedFunction } from '../../cfg/prepared.js';
import type { Instruction, Operation, Program, Value } from '../../ir/syntax.js';
import type { Operator } from '../../model/source.js';
import { resumed } from '../../openmp/quirks/untied.js';
import { codeOf, indexOf, isUsers, operationOf, rootOf } from '../../source/code.js';
import { linesOf } from '../../source/text.js';
import { chainTo } from '../../source/updates.js';
import type { Copy } from './copies.js';

/** The operators by the names that clauses give them. */
const SPELLINGS: Partial<Record<string, Operator>> = {
  '-': '+',
  '.and.': '&&',
  '.or.': '||',
  iand: '&',
  ior: '|',
  ieor: '^',
};
/** The operators that give the same answer for a flag, which is only ever tested. */
const ALIKE_ON_FLAGS: Partial<Record<Operator, Operator[]>> = {
  '+': ['|', '||'],
  '*': ['&', '&&'],
  max: ['|', '||'],
  min: ['&', '&&'],
  '||': ['|', '+', 'max'],
  '|': ['||', '+', 'max'],
  '&&': ['&', '*', 'min'],
  '&': ['&&', '*', 'min'],
  '^': ['.neqv.'],
  '.neqv.': ['^'],
  '.eqv.': [],
};

export type Misuse = { declared: Operator; debug: number } & (
  { kind: 'other-operator'; used: Operator } | { kind: 'overwritten' | 'running-value' }
);

/** Absent for a user's own operator, and under `inscan`, where the running value is meant. */
function declaredOperator({ directive, name }: Copy): Operator | undefined {
  const words = directive.words.get('reduction')?.split(',') ?? [],
    at = words.findIndex((word) => word.replace(/^.*:/, '') === name);
  const written =
      words
        .slice(0, at + 1)
        .findLast((word) => word.includes(':'))
        ?.split(':')[0] ?? '',
    operator = SPELLINGS[written] ?? (written as Operator);
  return operator in ALIKE_ON_FLAGS && !words.includes('inscan') ? operator : undefined;
}

/** The instructions that are computed from a value, without a test on the way. */
function flowFrom(prepared: PreparedFunction, start: Instruction): Set<Instruction> {
  const { users } = indexOf(prepared),
    reached = new Set([start]);
  for (const one of reached)
    if (one.op !== 'icmp' && one.op !== 'fcmp') for (const user of users.get(one.result) ?? []) reached.add(user);
  return reached;
}

/** Fortran lets a `use` give one intrinsic function the name of another. */
function isRenamed({ piece, directive }: Copy, store: Instruction, declared: Operator): boolean {
  const { module } = piece.source,
    text = linesOf(module, directive.file).at(piece.lineOf(store) - 1) ?? '';
  return module.language === 'fortran' && /=\s*(min|max)\s*\(/i.exec(text)?.[1].toLowerCase() === declared;
}

export function misuseOf(program: Program, copy: Copy): Misuse | undefined {
  const declared = declaredOperator(copy);
  if (declared === undefined) return undefined;
  const prepared = prepare(resumed(copy.piece.source)),
    own = new Set(copy.ownUses.map(({ instruction }) => instruction.debug));
  // Flang reads the address of an array from a copy of its descriptor.
  const descriptors = new Set(
    copy.descriptor === undefined
      ? []
      : copy.ownUses.flatMap(({ instruction }) =>
          instruction.op === 'call' ? [copy.descriptor, copy.piece.rootOf(instruction.args[0])] : [],
        ),
  );
  const isCopy = (pointer: Value): boolean => {
    const root = rootOf(prepared, pointer);
    const load = operationOf(prepared, root);
    if (load?.op === 'load') return descriptors.has(copy.piece.rootOf(rootOf(prepared, load.pointer)));
    return root.kind === 'local' && root.index === copy.local;
  };
  const code = prepared.blocks
    .flatMap((block) => (block.loop ? codeOf(block) : []))
    .filter(({ debug }) => own.has(debug));
  const stores = code.filter((one) => one.op === 'store').filter(({ pointer }) => isCopy(pointer)),
    loads = code.filter((one) => one.op === 'load' && isCopy(one.pointer));
  const updates = stores.map((store) => ({ store, chain: chainTo(program, prepared, store) }));
  for (const { store, chain } of updates) {
    const used = chain?.operator;
    if (
      used !== undefined &&
      used !== declared &&
      !ALIKE_ON_FLAGS[declared]?.includes(used) &&
      !isRenamed(copy, store, declared)
    )
      return { kind: 'other-operator', declared, used, debug: store.debug };
  }
  const isPassed = copy.ownUses.some(({ kind }) => kind === 'passes');
  if (isPassed) return undefined;
  // A flag, or the one value that a search finds, may simply be assigned.
  const overwrite =
    loads.length === 0 && copy.isScalar && ['+', '*', '^'].includes(declared)
      ? stores.find(({ value }) => value.kind === 'local')
      : undefined;
  if (overwrite !== undefined) return { kind: 'overwritten', declared, debug: overwrite.debug };
  // A value that only decides a branch, or is printed, may serve to end the work early or to show its progress.
  const isResult = (one: Operation): boolean => {
    if (one.op !== 'store' || isCopy(one.pointer)) return false;
    const root = rootOf(prepared, one.pointer);
    return (
      operationOf(prepared, root)?.op !== 'alloca' ||
      (root.kind === 'local' && isUsers(prepared.addressOf.get(root.index)) && one.pointer !== root)
    );
  };
  const leak = updates.every(({ chain }) => chain?.operator === declared)
    ? loads.find((load) => [...flowFrom(prepared, load)].some(isResult))
    : undefined;
  return leak && stores.length > 0 ? { kind: 'running-value', declared, debug: leak.debug } : undefined;
}
