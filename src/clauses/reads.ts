// Which accesses are the program's own, as opposed to the compiler's work for a clause.
import { calleeName } from '../cfg/callee.js';
import type { Instruction, Operation, Value } from '../ir/syntax.js';
import type { Access } from '../model/steps.js';
import { isOutlined } from '../cfg/call-graph.js';
import { isDirectiveCall } from '../openmp/abi.js';
import { indexOf, isUsers, operationOf, rootOf } from '../source/code.js';
import { pointOf } from '../source/sites.js';
import { isConstant, type Term } from '../terms/term.js';
import { isDirectiveLine } from './directives.js';

function isForConstruct(operation: Operation | undefined): boolean {
  const name = operation?.op === 'call' ? calleeName(operation.callee) : undefined;
  return name !== undefined && (isDirectiveCall(operation) || isOutlined({ name, linkage: 'internal' }));
}

/** Whether a statement makes the access. Flang puts what it does for a copy on the line of the declaration. */
export function isStated(access: Access, declaredOn = -1): boolean {
  const { frame, instruction } = pointOf(access),
    { file, line } = access.site.position();
  const isLocated = (frame.source.module.location(instruction.debug)?.line ?? 0) > 0;
  if (!isLocated && isOutlined(frame.source)) return false;
  return line !== 0 && line !== declaredOn && !isDirectiveLine(frame.source, file, line);
}

/** An atomic update is one access, which writes. */
export function isRead(access: Access): boolean {
  return !access.writes || pointOf(access).instruction.op === 'atomicrmw';
}

/** Whether something is made of the value. To copy it for a construct, or with all of its object, does no harm yet. */
export function isUsed(read: Access): boolean {
  const { frame, instruction } = pointOf(read),
    { prepared } = frame;
  if (instruction.op === 'call')
    return !/^(llvm\.)?mem(cpy|move)/.test(calleeName(instruction.callee) ?? '') && instruction.byValue === undefined;
  if (instruction.op !== 'load') return true;
  return (indexOf(prepared).users.get(instruction.result) ?? []).some((user) => {
    if (user.op !== 'store' || user.value.kind !== 'local' || user.value.index !== instruction.result)
      return !isForConstruct(user);
    const root = rootOf(prepared, user.pointer),
      made = operationOf(prepared, root);
    return made?.op === 'alloca'
      ? root.kind === 'local' && isUsers(prepared.addressOf.get(root.index))
      : !isForConstruct(made);
  });
}

/** Whether all that the program does with what it reads is to test that it is this number. */
export function isOnlyComparedWith(read: Access, value: Term | undefined): boolean {
  const { frame, instruction } = pointOf(read),
    { users } = indexOf(frame.prepared);
  const isIt = (operand: Value): boolean =>
    (operand.kind === 'zero' ? 0 : operand.kind === 'int' ? Number(operand.value) : NaN) === value?.constant;
  const isTested = ({ result }: Instruction): boolean =>
    users
      .get(result)
      ?.every((user) =>
        user.op === 'cast'
          ? isTested(user)
          : user.op === 'icmp' && ['eq', 'ne'].includes(user.predicate) && isIt(user.right),
      ) === true;
  return instruction.op === 'load' && value !== undefined && isConstant(value) && isTested(instruction);
}
