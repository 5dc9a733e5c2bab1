// Sorts the accesses of a region so that few pairs have to be looked at: by the pointer that they start from, and then
// into groups whose members differ only in a constant offset, like `u[k][j][i][0]` to `u[k][j][i][4]`.
import type { Range } from '../../dependence/overlap.js';
import type { Access, Container, Step } from '../../model/steps.js';
import { constant, isConstant, shift, type Variable } from '../../terms/term.js';

export interface Group {
  /** In order of offset. Any of them stands for all in questions of concurrency. */
  members: Access[];
  writes: boolean;
}

export interface OfBase {
  base: Variable;
  groups: Group[];
  written: boolean;
}

function synchronises(step: Step): boolean {
  return step.kind !== 'access'
    ? step.kind !== 'loop' || step.body.some(synchronises) || step.simd !== undefined
    : step.atomic !== undefined;
}

/** `keep` picks the accesses that can be shared. With `ordered`, the order of two plain accesses matters too. */
export function groupAccesses(container: Container, keep: (access: Access) => boolean, ordered: boolean): OfBase[] {
  const bases = new Map<Variable, OfBase>();
  const visit = (parent: Container): void => {
    let groups = new Map<string, Group>();
    for (const step of parent.body) {
      if ('body' in step) visit(step);
      if (synchronises(step) || (ordered && step.kind === 'access' && step.writes)) groups = new Map();
      if (step.kind !== 'access' || !keep(step)) continue;
      const { base, offset, size, guard, writes, atomic, aliasTag } = step;
      const key = [
        base.id,
        shift(offset, -offset.constant).id,
        (isConstant(size) && step.element === undefined) || `${offset.constant} ${size.id}`,
        guard.id,
        writes,
        atomic,
        aliasTag,
        step.device,
      ].join();
      const known = groups.get(key)?.members.push(step),
        entry = bases.get(base) ?? { base, groups: [], written: false };
      if (known !== undefined) continue;
      const group = { members: [step], writes };
      groups.set(key, group);
      entry.groups.push(group);
      entry.written ||= writes;
      bases.set(base, entry);
    }
  };
  visit(container);
  for (const group of [...bases.values()].flatMap(({ groups }) => groups)) {
    const sorted = group.members.sort(
      (left, right) => left.offset.constant - right.offset.constant || right.size.constant - left.size.constant,
    );
    group.members = sorted.filter((access, index) => access.offset !== sorted[index - 1]?.offset);
  }
  return [...bases.values()];
}

/** A range that holds all the members. */
export function hullOf(members: readonly Access[]): Range {
  const [{ offset, size }] = members;
  if (members.length === 1) return { offset, size };
  return {
    offset,
    size: constant(
      members.reduce((end, access) => Math.max(end, access.offset.constant + access.size.constant), -Infinity) -
        offset.constant,
    ),
  };
}

/** Parts the members at the widest gap, or else in the middle. */
export function halves(members: readonly Access[]): Access[][] {
  const gapAt = (index: number): number => members[index].offset.constant - members[index - 1].offset.constant;
  let cut = members.length >> 1;
  for (let index = 1; index < members.length; index++) if (gapAt(index) > gapAt(cut)) cut = index;
  return [members.slice(0, cut), members.slice(cut)];
}
