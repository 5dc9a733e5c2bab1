// The rule `data-sharing` for one function of the source. The control flow clears most copies. If any is left, the
// whole function is evaluated with those copies and their originals kept in memory, where the model sees their accesses.
import { withBody } from '../../ir/with-body.js';
import type { Instruction, IrFunction, IrGlobal, Type } from '../../ir/syntax.js';
import type { WholeModel } from '../../openmp/builder.js';
import type { Outcome, Setting } from '../setting.js';
import { piecesOf } from './code.js';
import { copiesIn, type Copy } from './copies.js';
import { findingOf, type Fault } from './findings.js';
import { Flows } from './flows.js';
import { CopyInstance } from './private-copies.js';
import { misuseOf, type Misuse } from './reductions.js';
import { isNestedLoop, repeatedWork } from './repeated-work.js';
import { mayBeReadUnset, mayLoseValue } from './suspects.js';
import { isThreadPrivate, missingCopyin, settersOf } from './thread-private.js';

const STEPS = 400_000,
  CALL_STEPS = 3_000;

const POINTER: Type = { kind: 'pointer', size: 8, storeSize: 8, align: 8 };

interface Suspect {
  copy: Copy;
  isReadUnset: boolean;
  losesValue: boolean;
  misuse: Misuse | undefined;
}

/** Adds a use of each address, which keeps its variable from being promoted to SSA values. */
function keeping(suspects: readonly Suspect[]): WholeModel['rewrite'] {
  const kept = suspects.flatMap(({ copy, losesValue }) => [
      { piece: copy.piece, root: copy.local },
      ...(losesValue ? copy.originals.slice(-1) : []),
    ]),
    rewritten = new Map<object, IrFunction>();
  const keep = (code: IrFunction): IrFunction => {
    const body = code.body(),
      locals = new Set(kept.flatMap(({ piece, root }) => (piece.body === body ? root : [])));
    const withUse = (one: Instruction): Instruction[] =>
      one.op === 'alloca' && locals.has(one.result)
        ? [
            one,
            {
              op: 'freeze',
              type: POINTER,
              value: { kind: 'local', index: one.result, type: POINTER },
              result: -1,
              debug: -1,
            },
          ]
        : [one];
    return locals.size === 0
      ? code
      : withBody(code, {
          ...body,
          blocks: body.blocks.map(({ instructions }) => ({ instructions: instructions.flatMap(withUse) })),
        });
  };
  return (code) => {
    let result = rewritten.get(code);
    if (result === undefined) rewritten.set(code, (result = keep(code)));
    return result;
  };
}

function faultOf(flows: Flows, { copy, isReadUnset, losesValue, misuse }: Suspect): Fault | undefined {
  const [frame] = flows.framesOf(copy.piece.source),
    storage = frame && flows.storageAt(frame.values[copy.local], copy.variable.type?.size);
  if (!storage) return undefined;
  const instance = new CopyInstance(flows, copy, frame, storage);
  return (
    (isReadUnset ? instance.unsetRead() : undefined) ??
    (losesValue ? instance.lostValue() : undefined) ??
    (misuse && instance.misused(misuse))
  );
}

function flowsFrom(setting: Setting, root: IrFunction, whole: Omit<WholeModel, 'callBudget'>): Flows | undefined {
  const built = setting.modelOf(root, { ...whole, callBudget: CALL_STEPS }, STEPS);
  return built && new Flows(built);
}

/** From the host, and else from `main`, where the write may be. */
function threadPrivateFaults(
  setting: Setting,
  host: IrFunction,
  symbols: readonly IrGlobal[],
  goals: IrFunction[],
): Fault[] {
  const { graph, program } = setting;
  const open = symbols
    .filter((symbol) => isThreadPrivate(symbol, host))
    .map((symbol) => ({ symbol, ...settersOf(symbol, host, graph) }))
    .filter(({ serial, isSetElsewhere }) => serial.length > 0 && (!isSetElsewhere || host === program.main));
  const faults = new Map<IrGlobal, Fault>();
  for (const root of new Set([host, program.main ?? host])) {
    const left = open.filter(({ symbol }) => !faults.has(symbol)),
      flows =
        left.length > 0
          ? flowsFrom(setting, root, { goals: [...goals, ...left.flatMap(({ serial }) => serial)] })
          : undefined;
    for (const { symbol, isSetElsewhere } of left) {
      const fault = flows && missingCopyin(flows, symbol, host, isSetElsewhere);
      if (fault !== undefined) faults.set(symbol, fault);
    }
  }
  return [...faults.values()];
}

/** `threadLocals` are the variables of each thread that the host or its callees name. */
export function checkSharing(setting: Setting, host: IrFunction, threadLocals: readonly IrGlobal[]): Outcome {
  const pieces = piecesOf(host),
    copies = pieces.flatMap(copiesIn),
    nested = pieces.filter(isNestedLoop);
  const suspects = copies
    .map((copy) => ({
      copy,
      isReadUnset: mayBeReadUnset(copy),
      losesValue: mayLoseValue(copy),
      misuse: copy.clauses.includes('reduction') ? misuseOf(setting.program, copy) : undefined,
    }))
    .filter(({ isReadUnset, losesValue, misuse }) => isReadUnset || losesValue || misuse !== undefined);
  const goals = [...suspects.map(({ copy }) => copy.piece), ...nested].map(({ source }) => source),
    flows = goals.length > 0 ? flowsFrom(setting, host, { goals, rewrite: keeping(suspects) }) : undefined;
  const faults = flows
    ? [...suspects.map((suspect) => faultOf(flows, suspect)), ...nested.map((piece) => repeatedWork(flows, piece))]
    : [];
  const regions = pieces.filter(({ directive }) => directive?.name === 'parallel').map(({ source }) => source);
  if (regions.length > 0) faults.push(...threadPrivateFaults(setting, host, threadLocals, regions));
  const name = host.subprogram?.name ?? host.name,
    notChecked = flows === undefined ? suspects.length : 0;
  return {
    findings: faults.flatMap((fault) => (fault ? findingOf(fault, name) : [])),
    checked: copies.length - notChecked,
    notChecked,
  };
}
