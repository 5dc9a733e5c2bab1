// The rule `data-sharing` for one function of the source. The control flow clears most copies. If any is left, the
// whole function is evaluated with those copies and their originals kept in memory, where the model sees their
// accesses.
import { withBody } from '../../ir/with-body.js';
import type { Instruction, IrFunction, IrGlobal, Type } from '../../ir/syntax.js';
import { positionKey } from '../../model/merge.js';
import type { WholeModel } from '../../openmp/builder.js';
import { namesIn } from '../../openmp/directives.js';
import type { Outcome, Setting } from '../setting.js';
import { piecesOf, type Piece } from './code.js';
import { copiesIn, type Copy } from './copies.js';
import { findingOf, type Fault } from './findings.js';
import { Flows } from './flows.js';
import { privateBoundsIn } from './loop-bounds.js';
import { CopyInstance } from './private-copies.js';
import { misuseOf, type Misuse } from './reductions.js';
import { nestedLoopsIn, repeatedWork } from './repeated-work.js';
import { mayBeReadUnset, mayLoseValue } from './suspects.js';
import { isThreadPrivate, missingCopyin, serialWritersOf } from './thread-private.js';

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

/** The variables that a region of the host may read where only serial code has set them, each with that code. */
function uncopied(
  { graph, threadLocalsIn }: Setting,
  host: IrFunction,
  regions: readonly Piece[],
): Map<IrGlobal, IrFunction[]> {
  const symbols = regions.flatMap(({ source, directive }) =>
    threadLocalsIn(source).filter(({ variable }) => !namesIn(directive, 'copyin').includes(variable?.name ?? '')),
  );
  const open = [...new Set(symbols)].filter((symbol) => isThreadPrivate(symbol, host));
  return new Map(
    open
      .map((symbol) => [symbol, serialWritersOf(symbol, host, graph)] as const)
      .filter(([, writers]) => writers.length > 0),
  );
}

export function checkSharing(setting: Setting, host: IrFunction): Outcome {
  const pieces = piecesOf(host),
    copies = pieces.flatMap(copiesIn),
    nested = nestedLoopsIn(pieces, setting.program),
    regions = pieces.filter(({ directive }) => directive?.words.has('parallel')),
    threadPrivates = uncopied(setting, host, regions);
  const suspects = copies
    .map((copy) => ({
      copy,
      isReadUnset: mayBeReadUnset(copy),
      losesValue: mayLoseValue(copy),
      misuse: copy.clauses.includes('reduction') ? misuseOf(setting.program, copy) : undefined,
    }))
    .filter(({ isReadUnset, losesValue, misuse }) => isReadUnset || losesValue || misuse !== undefined);
  const goals = [...suspects.map(({ copy }) => copy.piece), ...nested, ...(threadPrivates.size > 0 ? regions : [])].map(
      ({ source }) => source,
    ),
    isForGoalsAlone =
      threadPrivates.size === 0 && !goals.includes(host) && !suspects.some(({ losesValue }) => losesValue),
    flows =
      goals.length > 0 ? flowsFrom(setting, host, { goals, isForGoalsAlone, rewrite: keeping(suspects) }) : undefined;
  const faults = flows
    ? [...suspects.map((suspect) => faultOf(flows, suspect)), ...nested.map((piece) => repeatedWork(flows, piece))]
    : [];
  faults.push(...privateBoundsIn(pieces));
  const unset = [...threadPrivates].filter(([symbol]) => {
    const outcome = flows && missingCopyin(flows, symbol, host);
    if (outcome !== 'unset') faults.push(outcome);
    return outcome === 'unset';
  });
  // The write may be in a caller, or in a call that was skipped.
  const wider =
    unset.length > 0
      ? flowsFrom(setting, setting.program.main ?? host, {
          goals: [...goals, ...unset.flatMap(([, writers]) => writers)],
        })
      : undefined;
  for (const [symbol] of unset) {
    const outcome = wider && missingCopyin(wider, symbol, host);
    if (outcome !== 'unset') faults.push(outcome);
  }
  const notChecked = (flows ? 0 : suspects.length + threadPrivates.size) + (wider ? 0 : unset.length);
  // Of several loops whose values one read misses, the last is the one to give its value.
  const found = faults.filter((fault) => fault !== undefined),
    isOutdone = (fault: Fault): boolean =>
      fault.cure?.kind === 'add-clause' &&
      fault.cure.clause === 'lastprivate' &&
      found.some(
        (other) =>
          other.directive.line > fault.directive.line &&
          other.variable === fault.variable &&
          positionKey(other.locations[0]) === positionKey(fault.locations[0]),
      );
  return {
    findings: found.filter((fault) => !isOutdone(fault)).map((fault) => findingOf(fault, host)),
    checked: copies.length + threadPrivates.size - notChecked,
    notChecked,
  };
}
