// Flang compiles `teams` with `distribute parallel do` as if all of it stood in the inner team: that team's calls
// divide the loop, and it also does the league's reduction. This puts both back where the source has them.
import { stepsIn } from '../../model/model.js';
import type { Team, Worksharing } from '../../model/steps.js';
import { peek } from '../../symbolic/accesses.js';
import type { Frame } from '../../symbolic/frame.js';
import type { CallPoint } from '../../symbolic/hooks.js';
import { placeOf } from '../../symbolic/place.js';
import { shift, variable, type Term } from '../../terms/term.js';
import { callsRuntime } from '../abi.js';
import type { Builder } from '../builder.js';
import { says } from '../directives.js';

const POINTER_SIZE = 8;
const UNCHUNKED = { schedule: 'static', isReproducible: false, chunk: undefined, leastChunk: undefined } as const;

function leagueAround({ state }: Builder, at: CallPoint): Team | undefined {
  const league = state.run.outer?.team,
    isFortran = at.frame.source.module.language === 'fortran';
  return isFortran && league?.kind === 'team' && league.construct === 'teams' ? league : undefined;
}

/**
 * Under most schedules flang's call does not divide the loop among the teams at all. With `dist_schedule` it makes a
 * call for `distribute`, which may follow one for the `do`.
 */
export function withDistribute(builder: Builder, at: CallPoint, given: Worksharing): Worksharing {
  const league = leagueAround(builder, at),
    distributes = given.construct === 'distribute';
  if (league === undefined) return given;
  if (!distributes && !callsRuntime(at.instruction, 'beginCombined') && !says(builder, at, 'distribute')) return given;
  const inner: Worksharing = distributes
    ? (builder.state.pending?.worksharing ?? { ...given, ...UNCHUNKED, construct: 'for' })
    : given;
  const chunk = distributes ? given.chunk : undefined;
  return Object.assign(inner, {
    outer: { ...inner, ...UNCHUNKED, chunk, construct: 'distribute', among: league, within: league, outer: undefined },
  });
}

function reductionsIn({ prepared }: Frame): object[] {
  return prepared.blocks
    .flatMap(({ instructions }) => instructions)
    .filter((one) => callsRuntime(one, 'beginReduction'));
}

/** Each thread has a copy for it, where the source has one for each team. */
function shareCopies({ machine }: Builder, at: CallPoint, team: Team, count: number, list: Term): void {
  const steps = team.body.flatMap((step) => (step.kind === 'loop' ? [...stepsIn(step)] : []));
  for (let index = 0; index < count; index++) {
    const own = placeOf(peek(machine, shift(list, POINTER_SIZE * index), POINTER_SIZE, true))?.base,
      family = at.frame.family(at.instruction, `team's copy ${index}`, 'block', { pointer: true });
    if (own === undefined) continue;
    machine.bases.define(family, () => ({ kind: 'runtime', variable: machine.bases.of(own).variable }));
    const shared = placeOf(variable(family, machine.argsFor(~team.thread.varies)))?.base ?? own;
    for (const step of steps) if (step.kind === 'access' && step.base === own) step.base = shared;
  }
}

/** For the start of a reduction: the league, if it is the league's. It is then the last in the team's code. */
export function leagueOfReduction(builder: Builder, at: CallPoint, count: Term, list: Term): Team | undefined {
  const league = leagueAround(builder, at),
    { team } = builder.state.run;
  if (league === undefined || team.kind !== 'team') return undefined;
  const directive = league.site.position();
  if (directive.line === team.site.position().line) return league;
  const isMoved =
    says(builder, at, 'reduction', directive) &&
    reductionsIn(at.frame).at(-1) === at.instruction &&
    reductionsIn(at.frame.caller?.frame ?? at.frame).length === 0;
  if (!isMoved) return undefined;
  shareCopies(builder, at, team, count.constant, list);
  return league;
}
