// Turns what the search meets into findings, each with the steps that lead to it.
import { operandsOfFact } from '../facts/fact.js';
import { assertionFor } from '../facts/wording.js';
import type { Finding, FindingLocation, Rule, Vouched } from '../model/results.js';
import { Kind } from './machine/heap.js';
import type { Fault } from './machine/host.js';
import type { Machine } from './machine/machine.js';
import { baseOf, pointerTo } from './machine/memory.js';
import type { Names } from './names.js';
import type { MapFault } from './openmp/device.js';
import type { Sighting } from './openmp/openmp.js';
import type { LaneRace, OpenMpStrand } from './openmp/state.js';
import { lineKey, type Region } from './regions.js';
import type { Access, Race, Step } from './threads/detector.js';

type Schedule = NonNullable<Finding['schedule']>;

/** How many synchronisation steps a schedule shows, and how far back it looks for them. */
const STEPS_SHOWN = 6;
const STEPS_SEARCHED = 2000;

const verb = (write: boolean): string => (write ? 'writes' : 'reads');

/** The same for two findings that name the same lines. */
export function linesOf({ rule, locations }: Finding): string {
  return [rule, ...new Set(locations.map(lineKey).sort())].join('\n');
}

function ancestry(strand: OpenMpStrand): OpenMpStrand[] {
  const strands: OpenMpStrand[] = [];
  for (let next: OpenMpStrand | undefined = strand; next; next = next.creator) strands.push(next);
  return strands;
}

const regionOf = (strand: OpenMpStrand): Region | undefined => strand.task.team.region ?? strand.region;

export class Findings {
  /** By `linesOf`. */
  readonly all = new Map<string, Finding>();
  private readonly machine: Machine;
  private readonly names: Names;

  constructor(machine: Machine, names: Names) {
    this.machine = machine;
    this.names = names;
  }

  race({ earlier, later, base, address }: Race): void {
    const [first, second] = [earlier.strand, later.strand] as OpenMpStrand[];
    // It belongs to the innermost team that holds both.
    const teams = new Set(ancestry(first).map(({ team }) => team));
    const region = ancestry(second).find(({ team }) => teams.has(team))?.team.region ?? second.region;
    for (const strand of [...ancestry(first), ...ancestry(second)]) {
      if (strand.region && (strand.isTask || strand.region === region)) strand.region.racy = true;
    }
    const { variable, element } = this.names.memory(base, address - base, later.place);
    const who = ({ strand, worksharing, index }: Access): string =>
      worksharing ? `${worksharing.describe(index)} on ${strand.name()}` : strand.name();
    const [one, other] = [who(earlier), who(later)];
    const again = one === other ? `another instance of ${other}` : other;
    const stepOf = ({ strand, place, write }: Access): Omit<Step, 'previous'> => ({
      strand,
      place,
      note: `${verb(write)} ${element}`,
    });
    const involved = ({ strand }: Step): boolean => strand === first || strand === second;
    const between = stepsBefore(later.history, earlier.history, involved);
    const before = stepsBefore(earlier.history, undefined, involved).slice(-STEPS_SHOWN / 2);
    this.add('data-race', variable, `data race on '${variable}'`, region, this.accesses(earlier, later), {
      witness: `${again} ${verb(later.write)} ${element} while ${one} ${verb(earlier.write)} it`,
      schedule: this.schedule([...before, stepOf(earlier), ...between, stepOf(later)]),
    });
  }

  laneRace({ region, earlier, later, base, address }: LaneRace): void {
    region.racy = true;
    const { variable, element } = this.names.memory(base, address - base, later.place);
    this.add('data-race', variable, `data race on '${variable}'`, region, this.accesses(earlier, later), {
      witness: `the lane of iteration ${later.iteration} ${verb(later.write)} ${element} while that of iteration ${
        earlier.iteration
      } ${verb(earlier.write)} it`,
      schedule: [earlier, later].map(({ iteration, place, write }) =>
        this.step(`lane ${iteration}`, place, `${verb(write)} ${element}`),
      ),
    });
  }

  deadlock(strands: OpenMpStrand[], holdings: Omit<Step, 'previous'>[]): void {
    const blamed = strands.filter(({ wait }) => wait?.cause);
    const blocked = (blamed.length > 0 ? blamed : strands.filter(({ creator }) => creator)).toReversed();
    const onLocks = blocked.filter(({ wait }) => wait?.cause === 'lock');
    const shown = (onLocks.length > 0 ? onLocks : blocked).slice(0, STEPS_SHOWN);
    const waits = blocked.slice(0, STEPS_SHOWN).map((strand) => ({ strand, place: 0, note: '', ...strand.wait }));
    const locations = shown.map(({ wait }) => ({ ...this.names.locate(wait?.place ?? 0), note: wait?.note }));
    const ended = shown[0]?.team.threads.find(({ done }) => done);
    const [rule, message] =
      onLocks.length > 0
        ? (['lock-deadlock', 'deadlock: threads wait for locks that are never released'] as const)
        : (['barrier-deadlock', 'deadlock: threads wait for others that never come'] as const);
    const said = waits.map(({ strand, note }) => `${strand.name()} ${note}`);
    this.add(
      rule,
      /'(.*)'/.exec(onLocks[0]?.wait?.note ?? '')?.[1] ?? '',
      message,
      shown[0] && regionOf(shown[0]),
      locations.filter(
        (location, index) => index === locations.findIndex((other) => lineKey(other) === lineKey(location)),
      ),
      {
        witness: [...said, ...(ended && onLocks.length === 0 ? [`${ended.name()} has left the region`] : [])].join(
          '; ',
        ),
        schedule: this.schedule([...holdings.slice(-STEPS_SHOWN), ...waits]),
        paths: [],
      },
    );
  }

  mismatch(region: Region | undefined, ...sightings: Sighting[]): void {
    const locations = sightings.map(({ place, note }) => ({ ...this.names.locate(place), note: `one thread ${note}` }));
    this.add('worksharing-mismatch', '', 'threads of a team meet different worksharing constructs', region, locations, {
      schedule: sightings.map(({ thread, place, note }) => this.step(thread, place, note)),
    });
  }

  outOfBounds({ pointer, size, write, place, row }: Fault, strand: OpenMpStrand, history: Step | undefined): void {
    const { heap } = this.machine;
    const base = baseOf(pointer);
    const offset = pointer - pointerTo(base);
    const { variable } = this.names.memory(base, offset, place);
    const what = row
      ? `element ${row.index} of a row of '${variable}' that has ${row.length}`
      : base === 0
        ? 'through a null pointer'
        : heap.kindOf(base) === Kind.freed
          ? 'memory that is not, or no longer, allocated'
          : `${size} bytes at offset ${offset} of '${variable}', which has ${heap.sizeOf(base)}`;
    const location: FindingLocation = { ...this.names.locate(place), access: write ? 'write' : 'read' };
    const message = `out-of-bounds ${location.access} of '${variable}'`;
    this.failure('out-of-bounds', variable, message, location, {
      strand,
      place,
      note: `${verb(write)} ${what}`,
      previous: history,
    });
  }

  mapFault({ kind, pointer, write, place }: MapFault, strand: OpenMpStrand, history: Step | undefined): void {
    const base = baseOf(pointer);
    const { variable, element } = this.names.memory(base, pointer - pointerTo(base), place);
    const message =
      kind === 'not mapped'
        ? `the kernel ${verb(write)} '${variable}' outside what is mapped`
        : `the ${kind === 'stale on host' ? 'host' : 'device'} reads a copy of '${variable}' that is stale or not set`;
    const location: FindingLocation = { ...this.names.locate(place), access: write ? 'write' : 'read' };
    const step = { strand, place, note: `${verb(write)} ${element}`, previous: history };
    this.failure('data-mapping', variable, message, location, step);
  }

  assertion(condition: string, strand: OpenMpStrand, history: Step | undefined): void {
    const { place } = this.machine;
    const step = { strand, place, note: 'finds the assertion false', previous: history };
    this.failure('assertion', '', `assertion '${condition}' fails`, this.names.locate(place), step);
  }

  falseAssertion({ fact }: Vouched, evidence: string, place: number, region: Region | undefined): void {
    const message = `the assertion '${assertionFor(fact)}' is false`;
    this.add('assertion', operandsOfFact(fact)[0].text, message, region, [this.names.locate(place)], {
      witness: evidence,
      help: 'correct the data, or remove the assertion',
    });
  }

  private failure(rule: Rule, variable: string, message: string, location: FindingLocation, last: Step): void {
    const strand = last.strand as OpenMpStrand;
    // Outside a region the calls from `main` are not part of any location.
    const stack = strand.creator ? location.stack : [];
    this.add(rule, variable, message, regionOf(strand), [{ ...location, stack }], {
      witness: `${strand.name()} ${last.note}`,
      schedule: this.schedule(stepsBefore(last, undefined, () => true)),
    });
  }

  /** The write comes first. */
  private accesses(...accesses: { place: number; write: boolean }[]): FindingLocation[] {
    return accesses
      .toSorted((left, right) => Number(right.write) - Number(left.write))
      .map(({ place, write }) => ({ ...this.names.locate(place), access: write ? 'write' : 'read' }));
  }

  private schedule(steps: Omit<Step, 'previous'>[]): Schedule {
    return steps.map(({ strand, place, note }) => this.step(strand.name(), place, note));
  }

  private step(thread: string, place: number, note: string): Schedule[number] {
    const { file, line, column } = this.names.locate(place);
    return { file, line, column, thread, note };
  }

  private add(
    rule: Rule,
    variable: string,
    message: string,
    region: Region | undefined,
    locations: FindingLocation[],
    details: Partial<Finding>,
  ): void {
    const { file, line, column } = region ?? { file: locations[0]?.file ?? '', line: 0, column: 0 };
    // Code that the compiler makes for a clause may have no line of its own.
    for (const at of [...locations, ...(details.schedule ?? [])])
      if (at.line === 0) Object.assign(at, { file, line, column });
    const finding: Finding = {
      rule,
      certainty: 'definite',
      variable,
      message,
      locations,
      ...details,
      region: {
        file,
        line,
        column,
        function: region?.function ?? '',
        construct: region?.kind ?? '',
        ...(region?.wrapper && { wrapper: region.wrapper }),
      },
    };
    if (!this.all.has(linesOf(finding))) this.all.set(linesOf(finding), finding);
  }
}

/** The last steps from `last` back to `first`, which is left out. Oldest first. */
function stepsBefore(last: Step | undefined, first: Step | undefined, wanted: (step: Step) => boolean): Step[] {
  const steps: Step[] = [];
  let step = last;
  for (let searched = 0; step && step !== first && searched < STEPS_SEARCHED; searched++, step = step.previous) {
    if (wanted(step) && steps.unshift(step) === STEPS_SHOWN) break;
  }
  return steps;
}
