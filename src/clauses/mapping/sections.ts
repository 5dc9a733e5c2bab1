// Faults in what is mapped, whatever the copies hold: too little, too much, too briefly or for too long.
import type { Witnesses } from '../../checks/flow/witness.js';
import { solve } from '../../dependence/solver.js';
import type { Finding } from '../../model/results.js';
import { pointOf } from '../../source/sites.js';
import type { Machine } from '../../symbolic/machine.js';
import { basesOf } from '../../symbolic/place.js';
import { less } from '../../terms/compare.js';
import { FALSE, TRUE, and, without, type Condition } from '../../terms/condition.js';
import { variablesIn } from '../../terms/substitute.js';
import { ZERO, add, isConstant, subtract, type Term } from '../../terms/term.js';
import { accessAt } from '../setting.js';
import { isFreeing, isHostBlock, sizeOf } from './blocks.js';
import { directiveNote, mappingFinding, nameOf, unless } from './findings.js';
import { isCopied, offsetOf, whenMapped } from './stale.js';
import { whenPresent, type Section } from './table.js';
import { unmappedSections, type Block, type Misfit, type Touch, type Trace } from './trace.js';

/** The accesses to a block that are tried for one question. */
const MOST_USES = 4;

/** Whether it is above 0 for all sizes. */
function isPositive(term: Term): boolean {
  return (
    term.min > 0 ||
    (term.constant >= 0 &&
      term.atoms.length > 0 &&
      term.coefficients.every((one) => one > 0) &&
      term.atoms.every(({ kind }) => kind === 'variable' || kind === 'product') &&
      !term.opaque)
  );
}

export class SectionChecks {
  constructor(
    private readonly trace: Trace,
    private readonly witnesses: Witnesses,
    private readonly machine: Machine,
  ) {}

  private isReached({ event, guard }: Section, { lostAt }: Block): boolean {
    return (
      event.index < lostAt &&
      event.gap === undefined &&
      this.witnesses.holds({ read: { ...event, guard }, causes: [], needs: [], cures: [] })
    );
  }

  misfit({ kind, section, block, mapping }: Misfit): Finding | undefined {
    const { event, item } = section,
      name = nameOf(section, block);
    if (
      !block.isInSight ||
      block.attached.length > 0 ||
      block.base.kind === 'pointer' ||
      item.deletes ||
      !this.isReached(section, block)
    )
      return undefined;
    if (kind === 'extends') {
      const earlier = mapping?.made ? [directiveNote(mapping.made.event, 'the shorter section is mapped here')] : [];
      return mappingFinding(
        event,
        name,
        `'${name}' extends a section that is mapped already`,
        [directiveNote(event, 'it is mapped here'), ...earlier],
        'map the whole section the first time',
      );
    }
    const what = item.mustBePresent ? 'must be present' : event.step.action === 'update' ? 'is updated' : 'is unmapped';
    return mappingFinding(
      event,
      name,
      `'${name}' ${what}, but is not mapped`,
      [directiveNote(event, 'no map holds it on the device here')],
      "map it first, as with 'target enter data'",
    );
  }

  tooLong(block: Block): Finding | undefined {
    const size = sizeOf(block.base),
      section =
        size &&
        block.sections.find(
          (one) =>
            one.item.role === 'maps' &&
            !one.item.isImplicit &&
            one.low !== one.high &&
            (one.low.max < 0 || isPositive(subtract(one.high, size))) &&
            this.isReached(one, block),
        );
    if (section === undefined || block.attached.length > 0) return undefined;
    const name = nameOf(section, block),
      sizes =
        size && isConstant(size) && isConstant(section.high)
          ? `it ends at byte ${section.high.constant} of ${size.constant}`
          : 'it is mapped here';
    return mappingFinding(
      section.event,
      name,
      `the section '${name}' does not lie within its block`,
      [directiveNote(section.event, sizes)],
      'give the section its length in elements',
    );
  }

  /** For an access of a kernel. */
  outside(block: Block, touch: Touch): Finding | undefined {
    const { kernel, step, mappings } = touch,
      { witnesses } = this;
    if (kernel === undefined || isCopied(block, touch)) return undefined;
    const offset = offsetOf(touch),
      live = mappings.filter(({ base }) => base === touch.base),
      made = live.at(0)?.made;
    if (live.length === 0) {
      const isHanded = unmappedSections(block, kernel).length > 0 && mappings.length === 0;
      if (!isHanded || !block.isInSight || !isHostBlock(block.base)) return undefined;
    } else {
      // A stride or a shift that is no part of the section or of a loop's bounds may be 1 or 0.
      const known = [
          ...variablesIn(live.flatMap(({ low, high }) => [low, high])),
          ...witnesses.sizesIn([{ ...touch, step: kernel.step }]).filter(({ varies }) => varies === 0),
        ],
        isToken = !block.isInSight && live.every(({ low, high }) => subtract(high, low).max <= step.size.max);
      if (
        made === undefined ||
        isToken ||
        block.attached.length > 0 ||
        !witnesses.sizesIn([touch]).every((size) => known.includes(size) || !variablesIn([offset]).includes(size))
      )
        return undefined;
    }
    if (!witnesses.holds({ read: touch, causes: [], needs: [], cures: [whenMapped(touch, offset)] })) return undefined;
    const { name } = step.spelling(),
      verb = step.writes ? 'writes' : 'reads';
    return made === undefined
      ? mappingFinding(
          kernel,
          name,
          `the kernel ${verb} '${name}', which is not mapped`,
          [accessAt(step), directiveNote(kernel, 'the kernel is only given the pointer')],
          `map the section that it uses, as with 'map(${name}[0:n])'`,
        )
      : mappingFinding(
          made.event,
          name,
          `the kernel ${verb} '${name}' outside the section that is mapped`,
          [accessAt(step), directiveNote(made.event, `this maps '${nameOf(made, block)}'`)],
          'map all the elements that the kernel uses',
        );
  }

  /** Where data decides what a kernel reads, and a part of the block is surely not mapped. */
  partlyMapped({ base, touches, lostAt, attached }: Block): Finding | undefined {
    const { witnesses } = this,
      canHold = ({ guard }: Touch, claim: Condition): boolean =>
        solve({ essential: [claim, guard], background: [], briefly: true }, witnesses.effort).kind !== 'none',
      isIndirect = (touch: Touch): boolean =>
        variablesIn([offsetOf(touch)]).some(({ opaque, varies }) => opaque && varies !== 0);
    const read = touches.find(
        (one) =>
          one.kernel !== undefined &&
          one.index < lostAt &&
          !one.step.writes &&
          one.mappings.length === 1 &&
          isIndirect(one) &&
          canHold(one, TRUE),
      ),
      made = read?.mappings[0].made;
    if (
      read === undefined ||
      made?.low !== ZERO ||
      made.high.varies !== 0 ||
      sizeOf(base)?.max === read.step.size.max ||
      attached.length > 0
    )
      return undefined;
    const size = sizeOf(base),
      isWhole = size && and(less(read.step.size, size), less(size, add(made.high, read.step.size)));
    if (!isWhole || canHold(read, isWhole)) return undefined;
    const { name } = read.step.spelling(),
      locations = [
        accessAt(read.step),
        directiveNote(made.event, `'${made.item.name ?? name}' is only a part of its block`),
      ];
    return unless(
      mappingFinding(
        made.event,
        name,
        `the kernel may read '${name}' outside the section that is mapped`,
        locations,
        'map all the elements that the kernel uses',
      ),
      'the subscripts, which come from data, stay within the section',
    );
  }

  /** For a kernel's read of a pointer from a mapped block. */
  unattached(holder: Block, touch: Touch): Finding | undefined {
    const { kernel, step, view, mappings, index } = touch;
    if (kernel === undefined || step.writes || step.value?.base === undefined || mappings.length === 0)
      return undefined;
    const mayBeSet =
      holder.attached.some((offset) => !isConstant(subtract(offset, offsetOf(touch))) || offset === offsetOf(touch)) ||
      holder.touches.some((one) => one.kernel !== undefined && one.step.writes && one.step.value?.base !== undefined);
    const targets = basesOf(view.term(step.value)).flatMap(({ family }) => this.trace.blocks.get(family) ?? []),
      isReachedOtherwise = targets.some(({ sections }) => sections.some(({ event }) => event === kernel));
    if (mayBeSet || isReachedOtherwise || !holder.isInSight) return undefined;
    const use = targets
      .filter(({ base, lostAt }) => isHostBlock(base) && lostAt > index)
      .flatMap(({ touches }) => touches.filter((one) => one.kernel === kernel && one.index > index).slice(0, MOST_USES))
      .find((read) => this.witnesses.holds({ read, causes: [], needs: [], cures: [] }));
    if (use === undefined) return undefined;
    const { name } = use.step.spelling();
    for (const target of targets) target.lostAt = Math.min(target.lostAt, index);
    return mappingFinding(
      kernel,
      name,
      `the kernel follows '${name}', which still holds an address of the host`,
      [accessAt(use.step), directiveNote(kernel, 'no map attaches the pointer to a section')],
      `map its section too, as with 'map(${name}[0:n])'`,
    );
  }

  /** The runtime takes the next block at the same address for the one that is still mapped. */
  outlives(block: Block, lastDirective: number): Finding | undefined {
    const { base, touches, table, lostAt, attached } = block,
      freeing =
        base.kind === 'heap'
          ? touches.find(
              (one) =>
                one.mappings.length > 0 &&
                one.gap === undefined &&
                one.kernel === undefined &&
                isFreeing(this.machine, one.step),
            )
          : undefined;
    const isLocal =
        base.kind === 'stack' &&
        base.variable !== undefined &&
        (base.made?.frame.caller !== undefined || !this.machine.environment.fromStart),
      end =
        freeing ??
        (isLocal ? { guard: this.machine.guard, mappings: table.mappings, index: Number.MAX_SAFE_INTEGER } : undefined);
    const made = end?.mappings.find(
      (one) =>
        one.made &&
        without(freeing ? end.guard : one.made.guard, whenPresent(one)) === FALSE &&
        (!freeing || one.base === freeing.base),
    )?.made;
    if (
      end === undefined ||
      made === undefined ||
      end.index >= lostAt ||
      attached.length > 0 ||
      !this.isReached(made, block)
    )
      return undefined;
    const name = nameOf(made, block),
      locations = [
        ...(freeing ? [accessAt(freeing.step, 'it is freed here')] : []),
        directiveNote(made.event, 'it is mapped here'),
      ],
      owner = pointOf(made.event.step).frame.source === base.made?.frame.source ? 'the' : 'its';
    const finding = mappingFinding(
      made.event,
      name,
      `'${name}' is still mapped when ${freeing ? 'it is freed' : `${owner} function returns`}`,
      locations,
      "unmap it first, with 'target exit data'",
    );
    const lastUse = freeing?.index ?? Math.max(made.event.index, ...block.sections.map(({ event }) => event.index));
    return lastUse < lastDirective || !this.machine.environment.fromStart
      ? finding
      : unless(finding, 'nothing is mapped afterwards');
  }
}
