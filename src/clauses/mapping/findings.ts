// The words for faults in maps.
import type { Finding, FindingLocation } from '../../model/results.js';
import { pointOf } from '../../source/sites.js';
import { constructOf, directiveAt, positionOf } from '../directives.js';
import { accessAt, noteAt } from '../setting.js';
import { sideOf, type Staleness } from './stale.js';
import type { DeviceEvent, Section } from './table.js';
import type { Block, Touch } from './trace.js';

function regionOf({ step }: DeviceEvent): Finding['region'] {
  const position = step.site.position(),
    directive = directiveAt(pointOf(step).frame.source, position);
  return {
    ...(directive?.name === 'target' ? positionOf(directive) : position),
    function: step.site.functionName(),
    construct: directive?.name === 'target' ? constructOf(directive) : 'target',
  };
}

export function directiveNote(event: DeviceEvent, note: string): FindingLocation {
  const { file, line, column } = regionOf(event);
  return noteAt({ file, line, column }, note);
}

/** Flang names the descriptor of an array, and not the item for its data that follows. */
export function nameOf({ item, event }: Section, { base }: Block): string {
  const items = event.step.items ?? [];
  return (
    item.name ??
    base.variable?.name ??
    items.slice(0, items.indexOf(item)).findLast(({ name }) => name)?.name ??
    'memory'
  );
}

export function mappingFinding(
  event: DeviceEvent,
  variable: string,
  message: string,
  locations: FindingLocation[],
  help: string,
): Finding {
  const region = regionOf(event),
    own = locations
      .slice(1)
      .find(({ file, line, access }) => file === region.file && line === region.line && access === undefined);
  return {
    rule: 'data-mapping',
    certainty: 'definite',
    variable: variable.replace(/[[(].*/, ''),
    message,
    locations: locations.filter((location) => location !== own),
    cause: own?.note,
    help,
    region,
  };
}

export function unless(finding: Finding, condition: string): Finding {
  return { ...finding, certainty: 'possible', condition };
}

function definiteFinding(block: Block, read: Touch, { cause, carriers }: Staleness): Finding | undefined {
  const { name } = read.step.spelling(),
    side = sideOf(read),
    carried = carriers.map(({ section, kind }) => directiveNote(section.event, `this copies it ${kind} the device`));
  if (cause.kind === 'transfer') {
    const { event } = cause.transfer.section,
      message =
        side === 'device'
          ? `the device's copy of '${name}' is read before it is set`
          : `'${name}' is copied back from the device, where it was never set`;
    const locations = [
      accessAt(read.step),
      directiveNote(event, 'this maps it without copying it to the device'),
      ...carried,
    ];
    return mappingFinding(event, name, message, locations, `map '${name}' with 'to' or 'tofrom'`);
  }
  if (cause.kind === 'unclear') return undefined;
  const { event: write } = cause,
    locations = [accessAt(read.step), accessAt(write.step, `the ${cause.side} writes it here`)],
    message = `the ${side} reads a stale copy of '${name}'`;
  if (cause.kind === 'private' && write.kernel !== undefined) {
    locations.push(directiveNote(write.kernel, "a scalar that no clause names is 'firstprivate' here"));
    return mappingFinding(
      write.kernel,
      name,
      message,
      locations,
      `to bring the value back, add 'map(tofrom: ${name})'`,
    );
  }
  const kind = cause.side === 'host' ? 'to' : 'from',
    end = carriers.at(-1)?.section.event.index ?? read.index;
  const omitted = block.table.omissions.findLast(
      (one) => one.kind === kind && one.section.event.index > write.index && one.section.event.index <= end,
    )?.section,
    made = [write, read].flatMap(({ mappings }) => mappings).find((one) => one.made !== undefined)?.made;
  const event = omitted?.event ?? made?.event ?? read.kernel ?? write.kernel ?? carriers.at(0)?.section.event;
  if (omitted !== undefined)
    locations.push(directiveNote(omitted.event, `this does not copy it, since another map holds it on the device`));
  if (made !== undefined && made.event.step !== omitted?.event.step)
    locations.push(directiveNote(made.event, 'it is mapped here'));
  const isOwnMap = kind === 'from' && made !== undefined && made.event === write.kernel,
    help = isOwnMap
      ? `map '${name}' with 'from' or 'tofrom'`
      : `copy it with 'target update ${kind}(${name})'${omitted ? ", or add 'always' to the map" : ''}`;
  return event && mappingFinding(event, name, message, [...locations, ...carried], help);
}

export function staleFinding(block: Block, read: Touch, staleness: Staleness): Finding | undefined {
  const finding = definiteFinding(block, read, staleness);
  return finding && staleness.isDoubtful
    ? unless(finding, 'the conditions around these lines never hold in one run')
    : finding;
}
