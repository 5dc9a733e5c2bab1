// Clang cuts an untied task into parts: at each scheduling point the task stores the number of the next part, hands
// itself back to the runtime and returns, and its entry switches on that number. This joins the parts up again.
import { PerFunction } from '../../ir/per-function.js';
import type { Block, FunctionBody, Instruction, IrFunction } from '../../ir/syntax.js';
import { withBody } from '../../ir/with-body.js';
import { callsRuntime, operandFor, runtimeNames } from '../abi.js';

const rewritten = new PerFunction<IrFunction>();

/** The part that the block schedules as its last act, if it does. */
function nextPart({ instructions }: Block): { part: bigint; call: number } | undefined {
  const call = instructions.length - 2,
    resubmit = instructions[call] as Instruction | undefined;
  if (!callsRuntime(resubmit, 'startTask')) return undefined;
  // A new task comes from its allocation; the task itself comes from a parameter's slot.
  const task = operandFor(resubmit, 'task'),
    before = instructions.slice(0, call);
  if (task?.kind !== 'local' || !before.slice(-2).some(({ op, result }) => op === 'load' && result === task.index))
    return undefined;
  const store = before.findLast((instruction) => instruction.op === 'store');
  return store?.value.kind === 'int' ? { part: store.value.value, call } : undefined;
}

function joinParts(body: FunctionBody): FunctionBody | undefined {
  const dispatch = body.blocks
    .map((block) => block.instructions[block.instructions.length - 1])
    .find(({ op }) => op !== 'jump');
  if (dispatch?.op !== 'switch' || !body.blocks.some((block) => nextPart(block) !== undefined)) return undefined;
  const jumpTo = (part: bigint): Instruction => ({
    op: 'jump',
    target: dispatch.cases.find(({ value }) => value === part)?.target ?? dispatch.otherwise,
    loop: undefined,
    type: dispatch.type,
    result: -1,
    debug: dispatch.debug,
  });
  const blocks = body.blocks.map((block) => {
    const { instructions } = block,
      next = nextPart(block);
    if (instructions.at(-1) === dispatch) return { instructions: instructions.with(-1, jumpTo(0n)) };
    return next === undefined ? block : { instructions: [...instructions.slice(0, next.call), jumpTo(next.part)] };
  });
  return { ...body, blocks };
}

/** The function as one piece. Any but an untied task's body is returned as it is. */
export function resumed(source: IrFunction): IrFunction {
  if (!source.name.startsWith('.omp_outlined.')) return source;
  let result = rewritten.get(source);
  if (result === undefined) {
    const starters = runtimeNames(({ operation }) => operation === 'startTask');
    const body = starters.some((name) => source.references().has(name)) ? joinParts(source.body()) : undefined;
    result = body === undefined ? source : withBody(source, body);
    rewritten.set(source, result);
  }
  return result;
}
