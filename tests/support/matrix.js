// Generates every combined and composite loop construct with its clauses, around a clean body and a racy one.

const COMPOSITES = ['for', 'for simd', 'loop'];
const TASKLOOPS = ['taskloop', 'taskloop simd'];
const DISTRIBUTES = ['distribute', 'distribute simd', 'distribute parallel for', 'distribute parallel for simd'];
const prefixed = (prefix, names) => names.map((name) => `${prefix} ${name}`);
const maskedLoops = [...prefixed('masked', TASKLOOPS), ...prefixed('master', TASKLOOPS)];

/** Each with the constructs that must stand around it for its iterations to run at once. */
export const CONSTRUCTS = [
  [[], ['simd', 'target simd']],
  [['parallel'], [...COMPOSITES, ...maskedLoops]],
  [['parallel', 'single'], TASKLOOPS],
  [['teams'], [...DISTRIBUTES, 'loop']],
  [['target teams'], DISTRIBUTES],
  [[], [...prefixed('parallel', [...COMPOSITES, ...maskedLoops]), ...prefixed('target parallel', COMPOSITES)]],
  [[], ['teams', 'target teams'].flatMap((teams) => prefixed(teams, [...DISTRIBUTES, 'loop']))],
].flatMap(([around, names]) => names.map((name) => ({ name, around })));

/** What each compiler refuses, or has yet to implement. Flang 19 also gives `target` regions no lines. */
const REFUSED = {
  'clang 22': /^teams.* \/ loop .*reduction/,
  'clang 19': /^teams.* \/ loop .*reduction|masked taskloop/,
  'clang 14': /\bloop\b|masked taskloop/,
  'flang 22': /taskloop (simd|.*(collapse|reduction))|^parallel loop/,
  'flang 19': /loop|distribute|target|nowait/,
};

export function isAccepted({ outer, directive }, family, version) {
  const refused = REFUSED[`${family} ${version}`] ?? REFUSED[`${family} ${family === 'clang' ? 14 : 19}`];
  return !refused.test([...outer, directive].join(' / '));
}

const SCHEDULES = [
  'static',
  'static, 1',
  'static, 4',
  'static, k',
  'dynamic',
  'dynamic, 4',
  'guided',
  'auto',
  'runtime',
];
const REDUCTION = 'reduction(+: s)';

/** The clauses that divide the iterations. */
function divisionsOf(words) {
  const schedules = words.includes('for') ? SCHEDULES.map((kind) => `schedule(${kind})`) : [];
  const distributions = words.includes('distribute') ? ['dist_schedule(static)', 'dist_schedule(static, 8)'] : [];
  return [
    '',
    ...schedules,
    ...distributions,
    ...(words.includes('for') && words.includes('simd') ? ['schedule(simd: static, 4)'] : []),
    ...(words.includes('for') && words.includes('distribute') ? ['dist_schedule(static, 8) schedule(static, 2)'] : []),
    ...(words.includes('taskloop') ? ['grainsize(4)', 'num_tasks(4)'] : []),
  ];
}

function optionsOf(words) {
  // `distribute` itself takes no reduction.
  const reduces = words.join(' ') !== 'distribute';
  return ['collapse(2)', ...(reduces ? [REDUCTION] : []), ...(['for', 'target'].includes(words[0]) ? ['nowait'] : [])];
}

/** In the short form, each division and each option comes alone, and all options once with the last division. */
function clausesOf(name, isLong) {
  const words = name.split(' '),
    divisions = divisionsOf(words),
    options = optionsOf(words);
  if (!isLong) return [...divisions, ...options].map((one) => [one]).concat([[divisions.at(-1), ...options]]);
  const subsets = options.reduce((sets, option) => [...sets, ...sets.map((set) => [...set, option])], [[]]);
  return divisions.flatMap((division) => subsets.map((set) => [division, ...set]));
}

/** The racy twin of a reduction lacks the clause. That of any other loop has a dependence between iterations. */
export function casesOf(isLong) {
  return CONSTRUCTS.flatMap(({ name, around }) =>
    clausesOf(name, isLong).flatMap((all) =>
      [false, true].map((races) => {
        const reduces = all.includes(REDUCTION),
          clauses = all.filter((clause) => clause !== '' && !(races && clause === REDUCTION));
        // The league needs the reduction too, and a scalar that `target` does not map is its own.
        const mapped = (construct) => (reduces && construct.startsWith('target') ? ' map(tofrom: s)' : '');
        const outer = around.map(
          (one) => one + mapped(one) + (reduces && !races && /teams/.test(one) ? ` ${REDUCTION}` : ''),
        );
        const directive = [name + mapped(name), ...clauses].join(' ');
        return { name, around, outer, directive, races, reduces, collapses: all.includes('collapse(2)') };
      }),
    ),
  );
}

function functionInC({ outer, directive, races, reduces, collapses }, number) {
  const at = (i) => (collapses ? `a[${i}][j]` : `a[${i}][0]`);
  return [
    `void f${number}(int n, int k) {`,
    ...[...outer, directive].map((one) => `#pragma omp ${one}`),
    'for (int i = 1; i < n; i++)',
    ...(collapses ? ['for (int j = 0; j < 8; j++)'] : []),
    reduces ? `s += ${at('i')};` : `${at('i')} = ${at(races ? 'i - 1' : 'i')} + 1;`,
    '}',
  ];
}

function functionInFortran({ around, outer, directive, races, reduces, collapses }, number) {
  const at = (i) => (collapses ? `a(j, ${i})` : `a(1, ${i})`);
  return [
    `subroutine f${number}(a, s, n, k)`,
    'integer :: a(8, 100), s, n, k, i, j',
    ...[...outer, directive].map((one) => `!$omp ${one.replace(/\bfor\b/, 'do')}`),
    'do i = 2, n',
    ...(collapses ? ['do j = 1, 8'] : []),
    reduces ? `s = s + ${at('i')}` : `${at('i')} = ${at(races ? 'i - 1' : 'i')} + 1`,
    ...(collapses ? ['end do'] : []),
    'end do',
    ...around.toReversed().map((one) => `!$omp end ${one}`),
    'end',
  ];
}

/** One source with a function for each case, and the lines of each. */
export function sourceOf(cases, isFortran) {
  const lines = isFortran ? [] : ['int a[100][8], s;'];
  const spans = cases.map((one, number) => {
    const first = lines.length + 1;
    return [first, lines.push(...(isFortran ? functionInFortran : functionInC)(one, number))];
  });
  return { text: `${lines.join('\n')}\n`, spans };
}

/** The cases whose clean body is not race-free, or whose racy one has no definite race. */
export function faultsIn(cases, spans, { regions, findings }) {
  return cases.flatMap(({ outer, directive, races }, number) => {
    const isOwn = ({ line }) => spans[number][0] <= line && line <= spans[number][1];
    const verdicts = regions.filter(isOwn).map(({ verdict }) => verdict),
      found = findings.filter(({ locations }) => locations.some(isOwn));
    const isRight = races
      ? found.some(({ rule, certainty }) => rule === 'data-race' && certainty === 'definite')
      : verdicts.length > 0 && verdicts.every((verdict) => verdict === 'race-free') && found.length === 0;
    const seen = [...verdicts, ...found.map(({ certainty, variable, rule }) => `${certainty} ${variable ?? rule}`)];
    return isRight ? [] : `${[...outer, directive].join(' / ')}, ${races ? 'racy' : 'clean'}: ${seen.join(', ')}`;
  });
}
