// Checks the user's assertions against what a run reads, each within one execution of the region that rests on it.
import { operandsOfFact, type DataFact } from '../facts/fact.js';
import { isMet, quantitiesOf, type Relation, type Side } from '../facts/relation.js';
import { instructionKey } from '../ir/instruction-key.js';
import type { Instruction, IrFunction } from '../ir/syntax.js';
import { groupBy } from '../model/group-by.js';
import type { Position, Vouched } from '../model/results.js';
import type { AccessProbe } from './machine/host.js';
import type { Machine } from './machine/machine.js';
import { baseOf } from './machine/memory.js';
import type { Names } from './names.js';
import type { OpenMpStrand } from './openmp/state.js';
import { lineKey } from './regions.js';

export interface Claim extends Vouched {
  region: Position;
}

interface Reading {
  base: number;
  address: number;
  size: number;
  value: number;
}

/** What one execution of a region has read. */
interface Seen {
  /** By a block and what must be unique in it. */
  earlier: Map<string, Reading>;
  /** The running thread's last reading at each instruction, since the turn of that number began. */
  latest: Map<Watched, Reading>;
  strand: OpenMpStrand;
  turn: number;
}

interface Watched {
  claim: Claim;
  operand: number;
  calls: readonly number[];
  instruction: string;
}

/** The instruction does not tell whether a number has a sign, so the relation only fails if it does either way. */
function fails(relation: Relation, readings: readonly Reading[]): boolean {
  const operands = quantitiesOf(relation).map(({ of }) => of.text),
    signed = readings.map(({ value }) => value),
    unsigned = readings.map(({ value, size }) => (value < 0 && size < 4 ? value + 256 ** size : value));
  return [signed, unsigned].every((values) => {
    const valueOf = (side: Side): number =>
      side
        .map(({ factor, quantities }) =>
          quantities.reduce((all, { of }) => all * values[operands.indexOf(of.text)], factor),
        )
        .reduce((sum, product) => sum + product);
    const sides = relation.sides.map(valueOf);
    return relation.signs.some((sign, index) => !isMet(sign, sides[index], sides[index + 1]));
  });
}

export class AssertionChecker {
  private readonly watched: Map<string, Watched[]>;
  private readonly seen = new WeakMap<object, Map<Claim, Seen>>();
  private readonly refuted = new Set<Claim>();
  private turn = 0;

  constructor(
    claims: readonly Claim[],
    private readonly machine: Machine,
    private readonly names: Names,
    private readonly strand: () => OpenMpStrand,
    private readonly report: (claim: Claim, evidence: string, place: number) => void,
  ) {
    const all = claims.flatMap((claim) => claim.accesses.map((access) => ({ ...access, claim })));
    this.watched = groupBy(all, ({ instruction }) => instruction);
  }

  probeFor(source: IrFunction, instruction: Extract<Instruction, { op: 'load' | 'store' }>): AccessProbe | undefined {
    const watched = this.watched.size === 0 ? undefined : this.watched.get(instructionKey(source, instruction));
    if (watched === undefined) return undefined;
    const { kind, storeSize: size } = instruction.op === 'load' ? instruction.type : instruction.value.type,
      fitting = watched.filter(({ claim }) => kind === 'int' || claim.fact.kind === 'disjoint'),
      byPlace = new Map<number, Watched[]>();
    return (address, pointer, site, context) => {
      const place = this.machine.places.at(site, context);
      if (!byPlace.has(place))
        byPlace.set(
          place,
          fitting.filter(({ calls }) => this.comesThrough(place, calls)),
        );
      for (const one of byPlace.get(place) ?? [])
        this.note(one, { base: baseOf(pointer), address, size, value: this.valueAt(address, size) }, place);
      return address;
    };
  }

  /** The search may come back to this point, so what a thread has read so far says nothing of its next steps. */
  passChoice(): void {
    this.turn++;
  }

  private comesThrough(place: number, calls: readonly number[]): boolean {
    const { stack } = this.names.locate(place);
    return calls.every((line, index) => stack.at(index - calls.length)?.line === line);
  }

  private valueAt(address: number, size: number): number {
    const { view } = this.machine.memory;
    if (size >= 8) return Number(view.getBigInt64(address, true));
    return size === 4
      ? view.getInt32(address, true)
      : size === 2
        ? view.getInt16(address, true)
        : view.getInt8(address);
  }

  private note(watched: Watched, reading: Reading, place: number): void {
    const { claim } = watched,
      strand = this.strand(),
      { team } = strand.task,
      isInTeam = team.region !== undefined && lineKey(team.region) === lineKey(claim.region),
      execution = isInTeam ? team : strand.lanes;
    if (execution === undefined || this.refuted.has(claim)) return;
    const claims = this.seen.get(execution) ?? new Map<Claim, Seen>(),
      seen = claims.get(claim) ?? {
        earlier: new Map<string, Reading>(),
        latest: new Map<Watched, Reading>(),
        strand,
        turn: 0,
      };
    this.seen.set(execution, claims.set(claim, seen));
    if (seen.strand !== strand || seen.turn !== this.turn) seen.latest.clear();
    Object.assign(seen, { strand, turn: this.turn });
    seen.latest.delete(watched);
    seen.latest.set(watched, reading);
    const evidence = this.evidenceAgainst(claim.fact, watched.operand, reading, seen, place);
    if (evidence === undefined) return;
    this.refuted.add(claim);
    this.report(claim, evidence, place);
  }

  private evidenceAgainst(
    fact: DataFact,
    operand: number,
    reading: Reading,
    { latest, earlier }: Seen,
    place: number,
  ): string | undefined {
    const { base, address, value } = reading,
      paths = operandsOfFact(fact),
      entry = (one: Reading): string => this.names.memory(one.base, one.address - one.base, place).element,
      readingsOf = (index: number): Reading[] =>
        [...latest].flatMap(([one, last]) => (one.operand === index ? last : []));
    /** The reading before this one under that key, unless its entry has changed since. */
    const exchange = (key: string): Reading | undefined => {
      const other = earlier.get(key);
      earlier.set(key, reading);
      return other?.address !== address && other && this.valueAt(other.address, other.size) === other.value
        ? other
        : undefined;
    };
    const repeated = (key: string): string | undefined => {
      const other = exchange(`${base} ${value} ${key}`);
      return other && `${entry(other)} and ${entry(reading)} are both ${value}`;
    };
    switch (fact.kind) {
      case 'injective':
        return repeated('');
      case 'distinct-within': {
        const keys = readingsOf(1).map((key) => key.value);
        return operand === 0 && keys.length > 0 ? repeated(keys.sort((a, b) => a - b).join()) : undefined;
      }
      case 'monotone': {
        const other = exchange(`${base}`);
        return other && (other.address - address) * (other.value - value) < 0
          ? `${entry(other)} is ${other.value} and ${entry(reading)} is ${value}`
          : undefined;
      }
      case 'bounded':
        return value > fact.limit ? `${entry(reading)} is ${value}` : undefined;
      case 'relation': {
        const readings = paths.flatMap((_, index) => readingsOf(index).slice(-1));
        return readings.length === paths.length && fails(fact, readings)
          ? readings.map((one, index) => `'${paths[index].text}' has the value ${one.value}`).join(' and ')
          : undefined;
      }
      case 'disjoint':
        earlier.set(`${operand} ${address}`, reading);
        return paths.length === 2 && earlier.has(`${1 - operand} ${address}`)
          ? `both reach ${entry(reading)}`
          : undefined;
      case 'unaliased':
        return undefined;
    }
  }
}
