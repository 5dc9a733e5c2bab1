// The rule `data-mapping` from one entry point: follows the host's and the device's copy of each mapped block.
import { Timeline } from '../../checks/flow/timeline.js';
import { Witnesses } from '../../checks/flow/witness.js';
import type { IrFunction } from '../../ir/syntax.js';
import { containersOf, stepsIn } from '../../model/model.js';
import type { Finding } from '../../model/results.js';
import { DEVICE_OPERATIONS } from '../../openmp/abi.js';
import type { Built } from '../../openmp/build-model.js';
import { pointOf } from '../../source/sites.js';
import { directivesOf } from '../directives.js';
import { isRead, isStated, isUsed } from '../reads.js';
import type { Outcome, Setting } from '../setting.js';
import { callersOfRuntime } from '../users.js';
import { staleFinding } from './findings.js';
import { SectionChecks } from './sections.js';
import { StaleSearch, historyOf, isCopied } from './stale.js';
import { Trace, type Block, type Touch } from './trace.js';

const STEPS = 3_000_000,
  CALL_STEPS = 40_000;
/** The solver's samples for one block. */
const MOST_SAMPLES = 6_000;

/** Flang 19 describes the maps whatever it is told. */
function sharesMemory(user: IrFunction): boolean {
  return directivesOf(user, user.module.sourceFile ?? '')
    .concat(directivesOf(user, user.subprogram?.file ?? ''))
    .some(({ name, words }) => name === 'requires' && words.has('unified_shared_memory'));
}

/** A pointer is translated on its way to the device, and a Fortran descriptor is the compiler's to keep right. */
function isCheckedRead(block: Block, touch: Touch): boolean {
  const { step, kernel } = touch,
    { frame, instruction } = pointOf(step);
  if (!isRead(step) || (instruction.type.kind === 'pointer' && instruction.op === 'load') || isCopied(block, touch))
    return false;
  if (block.attached.length > 0 && frame.source.module.language === 'fortran') return false;
  return (instruction.op !== 'load' || isUsed(step)) && (kernel !== undefined || isStated(step));
}

class MapCheck {
  readonly outcome: Outcome = { findings: [], checked: 0, notChecked: 0 };
  private readonly trace: Trace;
  private readonly witnesses: Witnesses;
  private readonly sections: SectionChecks;

  constructor(private readonly built: Built) {
    const { root, bases, machine } = built,
      unrolled = new Set([...stepsIn(root)].flatMap((step) => (step.kind === 'device' ? containersOf(step) : []))),
      timeline = new Timeline(root, (loop) => unrolled.has(loop));
    this.witnesses = new Witnesses(timeline, bases, machine.guard);
    this.trace = new Trace(built, timeline, this.witnesses.effort);
    this.sections = new SectionChecks(this.trace, this.witnesses, machine);
    const last = timeline.events.findLastIndex(
        ({ step }) => step.kind === 'device' && (step.action === 'enter' || step.action === 'launch'),
      ),
      blocks = [...this.trace.blocks.values()].filter(
        ({ sections, table }) =>
          table.mappings.length > 0 || sections.some(({ item }) => item.address.base !== undefined),
      );
    const found = new Map<Block, Finding>();
    const note = (block: Block, finding: Finding | undefined): void =>
      void (finding && !found.has(block) && found.set(block, finding));
    for (const block of blocks)
      note(
        block,
        this.firstOf(block, (touch) => this.sections.unattached(block, touch)),
      );
    for (const block of blocks) {
      note(block, this.sections.tooLong(block));
      const { samples } = this.witnesses.effort;
      if (!found.has(block)) note(block, this.inAccesses(block) ?? this.sections.partlyMapped(block));
      this.outcome[
        block.lostAt === Infinity && this.witnesses.effort.samples <= samples + MOST_SAMPLES ? 'checked' : 'notChecked'
      ]++;
    }
    for (const misfit of this.trace.misfits)
      if (!found.has(misfit.block)) note(misfit.block, this.sections.misfit(misfit));
    for (const block of blocks) if (!found.has(block)) note(block, this.sections.outlives(block, last));
    this.outcome.findings.push(...found.values());
  }

  /** What follows a fault is mostly its consequence, so a block has one finding. */
  private firstOf(block: Block, check: (touch: Touch) => Finding | undefined): Finding | undefined {
    const { effort } = this.witnesses,
      most = effort.samples + MOST_SAMPLES;
    let possible: Finding | undefined;
    for (const touch of block.touches) {
      if (touch.index >= block.lostAt || effort.samples > most) break;
      const finding = touch.gap === undefined ? check(touch) : undefined;
      if (finding?.certainty === 'definite') return finding;
      possible ??= finding;
    }
    return possible;
  }

  private inAccesses(block: Block): Finding | undefined {
    const { trace, built } = this,
      { exposed, kind } = block.base;
    const aliases = [...trace.blocks.values()].flatMap((other) =>
      other === block || other.touches.length === 0 || built.bases.overlap(block.sample, other.sample) !== 'possible'
        ? []
        : other.touches.filter(({ step }) => step.writes),
    );
    const history = historyOf(block, [
      ...aliases,
      ...(exposed || kind === 'global' || kind === 'pointer' ? trace.skipped : []),
    ]);
    return this.firstOf(block, (touch) => {
      const outside = this.sections.outside(block, touch),
        stale =
          outside === undefined && isCheckedRead(block, touch)
            ? new StaleSearch(this.witnesses, block, history, touch).find()
            : undefined;
      return outside ?? (stale && staleFinding(block, touch, stale));
    });
  }
}

/** Where the way from `root` is too long, each function with a directive is taken on its own. */
export function checkMapping(setting: Setting, root: IrFunction): Outcome {
  const { graph, external } = setting,
    goals = callersOfRuntime(DEVICE_OPERATIONS, graph, external),
    own = goals.filter((goal) => graph.ancestorsOf([goal]).has(root));
  if (own.some(sharesMemory)) return { findings: [], checked: 0, notChecked: 0 };
  const from = (start: IrFunction): Outcome | undefined => {
    const built = setting.modelOf(start, { goals, callBudget: CALL_STEPS }, STEPS);
    return built && new MapCheck(built).outcome;
  };
  const whole = from(root),
    hosts = new Set(own.map((goal) => graph.hostOf(goal)));
  const parts = whole
    ? [whole]
    : [...hosts].map((host) => (host !== root && from(host)) || { findings: [], checked: 0, notChecked: 1 });
  return {
    findings: parts.flatMap(({ findings }) => findings),
    checked: parts.reduce((sum, { checked }) => sum + checked, 0),
    notChecked: parts.reduce((sum, { notChecked }) => sum + notChecked, 0),
  };
}
