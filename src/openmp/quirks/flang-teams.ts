// Flang compiles `teams` with `distribute parallel do` as if all of it stood in the inner team: that team's calls
// divide the loop, and it also does the league's reduction. This puts both back where the source has them.
import { containersOf, isAccess, stepsIn, teamOf } from '../../model/model.js';
import type { Access, AcquireRelease, Step, Team, Worksharing } from '../../model/steps.js';
import type { Frame } from '../../symbolic/frame.js';
import type { CallPoint } from '../../symbolic/hooks.js';
import { placeOf } from '../../symbolic/place.js';
import { variable } from '../../terms/term.js';
import { callsRuntime } from '../abi.js';
import type { Builder } from '../builder.js';
import { directivesAt, namesIn, says } from '../directives.js';

const UNCHUNKED = { schedule: 'static', isReproducible: true, chunk: undefined, leastChunk: undefined } as const;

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
    ? (builder.pending?.worksharing ?? { ...given, ...UNCHUNKED, construct: 'for' })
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

/** For the start of a reduction: the league, if it is the league's. It is then the last in the team's code. */
export function leagueOfReduction(builder: Builder, at: CallPoint): Team | undefined {
  const league = leagueAround(builder, at),
    { team } = builder.state.run;
  if (league === undefined || team.kind !== 'team') return undefined;
  const directive = league.site.position(),
    body = at.frame.caller?.frame;
  if (directive.line === team.site.position().line) return league;
  const isMoved =
    says(builder, at, 'reduction', directive) &&
    reductionsIn(at.frame).at(-1) === at.instruction &&
    [body, body?.caller?.frame].every((frame) => frame === undefined || reductionsIn(frame).length === 0);
  return isMoved ? league : undefined;
}

/** The accesses of the inner loop to the threads' copies that a moved reduction combines. */
function usesOfCopies(combining: AcquireRelease): Access[] {
  const team = teamOf(combining),
    accessesIn = (steps: Step[]): Access[] =>
      steps.flatMap((step) => ('body' in step ? [...stepsIn(step)] : step)).filter(isAccess);
  if (team.kind !== 'team' || team.site.position().line === combining.league?.site.position().line) return [];
  const copies = new Set(accessesIn(team.body.slice(combining.index)).map(({ base }) => base));
  return accessesIn(team.body.slice(0, combining.index)).filter(
    (access) =>
      copies.has(access.base) &&
      access.base.varies >= team.thread.varies &&
      containersOf(access).some((outer) => outer.kind === 'loop' && outer.worksharing?.among === team),
  );
}

/**
 * The source gives each team one copy of a variable in the league's reduction. Where flang has moved the reduction, it
 * gives one to each thread. Where it has not, it gives one to the whole league.
 */
export function giveTeamsTheirCopies(builder: Builder, at: CallPoint, league: Team): void {
  if (at.frame.source.module.language !== 'fortran') return;
  const { machine } = builder,
    names = directivesAt(builder, at, league.site.position()).flatMap((one) => namesIn(one, 'reduction'));
  if (names.length === 0) return;
  const steps = [...stepsIn(league)],
    moved = steps.find((step): step is AcquireRelease => step.kind === 'enter' && step.league === league);
  const written = new Set(steps.filter(isAccess).flatMap(({ writes, base }) => (writes ? base : [])));
  // The copy has no debug info, so an inner reduction reaches it by no name.
  const isLeagues = (access: Access): boolean => {
    const { kind, made, variable: named } = machine.bases.of(access.base),
      isCopy = kind === 'stack' && named === undefined && made?.frame === at.frame && written.has(access.base);
    return access.base.varies < league.thread.varies && (isCopy || names.includes(access.spelling().through));
  };
  const instance = [...machine.argsFor(league.thread.varies - 1), league.thread];
  for (const access of moved === undefined ? steps.filter(isAccess).filter(isLeagues) : usesOfCopies(moved)) {
    const family = at.frame.family(at.instruction, `team's copy ${access.base.family.id}`, 'block', { pointer: true }),
      { variable: named } = machine.bases.of(access.base),
      spelling = access.spelling();
    machine.bases.define(family, () => ({ kind: 'runtime', variable: named }));
    access.base = placeOf(variable(family, instance))?.base ?? access.base;
    // The copy of a moved reduction has no debug info.
    if (moved !== undefined && names.length === 1)
      access.spelling = () => ({
        ...spelling,
        name: names[0],
        through: names[0],
        label: () => ({ name: names[0], local: names[0], definitions: [] }),
      });
  }
}
