// The variables that live in a construct. Most never reach the model, since they are values and not memory by then,
// so they are read from the code as the compiler wrote it.
import { isOutlined } from '../cfg/call-graph.js';
import { operandsOf } from '../ir/operands.js';
import type { Declaration, Instruction, IrFunction } from '../ir/syntax.js';
import type { Copy, Directed } from '../model/source.js';
import { callsRuntime } from '../openmp/abi.js';
import type { Frame } from '../symbolic/frame.js';
import { isUsers, naturalLoopOf } from './code.js';
import { pointOf } from './sites.js';

/** The functions that hold the text of a team or task; clang wraps one in another. */
function bodiesOf(construct: Directed): Set<IrFunction> {
  const { frame: outer } = pointOf(construct),
    bodies = new Set<IrFunction>();
  for (const step of construct.body) {
    let chain: Frame[] = [];
    for (let frame: Frame | undefined = pointOf(step).frame; frame && frame !== outer; frame = frame.caller?.frame)
      chain = isOutlined(frame.source) ? [...chain, frame] : [];
    for (const { source } of chain) bodies.add(source);
  }
  return bodies;
}

function copiesOf(source: IrFunction, blocks: ReadonlySet<number> | undefined): Copy[] {
  const body = source.body(),
    code = body.blocks.flatMap((block) => block.instructions);
  const definitions = new Map(code.map((instruction) => [instruction.result, instruction]));
  const localsIn = (instructions: Instruction[]): Set<number> =>
    new Set(instructions.flatMap(operandsOf).map((operand) => (operand.kind === 'local' ? operand.index : -1)));
  const used = blocks && localsIn([...blocks].flatMap((index) => body.blocks[index]?.instructions ?? []));
  const stores = code.filter((instruction) => instruction.op === 'store');
  const isCopy = ({ local, variable }: Declaration): boolean =>
    variable.artificial ||
    body.declarations.some((other) => other.local !== local && other.variable.name === variable.name);

  return body.declarations.flatMap((declaration): Copy[] => {
    const { local, variable, holds, block } = declaration,
      { name, type } = variable;
    if (holds !== 'address' || !isUsers(variable) || definitions.get(local)?.op !== 'alloca') return [];
    if ((type?.kind === 'pointer' && type.reference) || name === 'this' || used?.has(local) === false) return [];
    const first = stores.find(({ pointer }) => pointer.kind === 'local' && pointer.index === local);
    // What a function declares around an orphaned or `simd` loop is not the loop's.
    if (blocks && !isOutlined(source) && !isCopy(declaration) && !blocks.has(block)) return [];
    const isParameter = first?.value.kind === 'local' && first.value.index < source.parameters.length;
    // Clang's wrapper passes on what it is given, under artificial names.
    if (isParameter && variable.artificial) return [];
    const from = first?.value.kind === 'local' ? definitions.get(first.value.index) : undefined;
    const origin = from?.op === 'load' && from.pointer.kind === 'local' ? from.pointer.index : undefined;
    const copiesOriginal = body.declarations.some((other) => other.local === origin && other.variable.name === name);
    const isListed = stores.some(({ value, pointer }) => {
      const slot = pointer.kind === 'local' ? definitions.get(pointer.index) : undefined,
        cast = value.kind === 'local' ? definitions.get(value.index) : undefined,
        address = cast?.op === 'cast' ? cast.value : value;
      return (
        address.kind === 'local' &&
        address.index === local &&
        slot?.op === 'getelementptr' &&
        slot.source.kind === 'array'
      );
    });
    const sharing =
      isListed && isCopy(declaration) && code.some((call) => callsRuntime(call, 'beginReduction'))
        ? 'reduction'
        : isParameter || copiesOriginal
          ? 'firstprivate'
          : 'private';
    return [{ name, sharing, line: source.module.location(first?.debug ?? -1)?.line ?? 0 }];
  });
}

export function copiesIn(construct: Directed): Copy[] {
  return construct.kind === 'loop'
    ? copiesOf(pointOf(construct).frame.source, naturalLoopOf(construct)?.blocks ?? new Set())
    : [...bodiesOf(construct)].flatMap((source) => copiesOf(source, undefined));
}
